// Copy the four bytes of each depth value to a colour, since WebGL cannot read a depth attachment.
uniform sampler2D depth_buffer;

layout(location = 0) out vec4 out_color;

void main() {
    uint bits = floatBitsToUint(texelFetch(depth_buffer, ivec2(gl_FragCoord.xy), 0).r);
    out_color = vec4((uvec4(bits) >> uvec4(0, 8, 16, 24)) & 255u) / 255.0;
}
