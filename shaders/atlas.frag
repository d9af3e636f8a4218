// Copy one texel of the atlas to each pixel.
in vec2 v_texel;

uniform sampler2D atlas;

layout(location = 0) out vec4 out_color;

void main() {
    out_color = texelFetch(atlas, ivec2(v_texel), 0);
}
