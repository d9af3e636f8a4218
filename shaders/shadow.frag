// The shadow map is a depth buffer seen from the sun, so there is no colour to write.
void main() {}
