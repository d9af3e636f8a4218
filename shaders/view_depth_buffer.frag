// The depth attachment as it is: 0 is black and 1 is white.
uniform sampler2D depth_buffer;

layout(location = 0) out vec4 out_color;

void main() {
    out_color = vec4(vec3(texelFetch(depth_buffer, ivec2(gl_FragCoord.xy), 0).r), 1.0);
}
