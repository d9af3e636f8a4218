// Compare two real renders: one with the chosen depth settings, and one with the best.
// The first pass paints the scene in grey. The second marks the pixels that differ, and is counted.
uniform sampler2D best_color;
uniform isampler2D ids;
uniform isampler2D best_ids;
uniform isampler2D faces;
uniform isampler2D best_faces;
uniform vec3 mark;

layout(location = 0) out vec4 out_color;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
#ifdef MARKS
    int id = texelFetch(ids, pixel, 0).r;
    bool same_face = texelFetch(faces, pixel, 0).r == texelFetch(best_faces, pixel, 0).r;
    if (id == texelFetch(best_ids, pixel, 0).r && (id < 0 || same_face)) discard;
    out_color = vec4(mark, 1.0);
#else
    float grey = dot(texelFetch(best_color, pixel, 0).rgb, vec3(0.3, 0.55, 0.15));
    out_color = vec4(vec3(0.85 * grey), 1.0);
#endif
}
