// Write one exact value to the depth buffer, for gpu/depth_storage.py.
uniform float value;

layout(location = 0) out vec4 out_color;

void main() {
    out_color = vec4(-log2(value) / 64.0);  // WebGL sees that a fragment passed by its colour
    gl_FragDepth = value;
}
