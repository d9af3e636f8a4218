// A quad that shows one image of the atlas. All lengths are pixels, from the top left.
in vec4 box;     // on the page: left, top, width, height
in vec2 origin;  // in the atlas

uniform vec2 page_size;

out vec2 v_texel;

void main() {
    vec2 offset = vec2(gl_VertexID / 2, gl_VertexID % 2) * box.zw;
    gl_Position = vec4((2.0 * (box.xy + offset) / page_size - 1.0) * vec2(1.0, -1.0), 0.0, 1.0);
    v_texel = origin + offset;
}
