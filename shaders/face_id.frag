// Write the face id and its depth. With PEELED this is depth peeling: skip the faces of earlier
// layers, and those too far behind the first layer.
#include "face_id.glsl"
#include "frag_depth.glsl"

in float v_depth;
in vec4 v_color;
in vec2 v_uv;

uniform sampler2D base_texture;
uniform float alpha_cutoff;
#ifdef PEELED
uniform isampler2D layers[PEELED];  // the earlier layers, from the front
uniform vec2 max_gap;  // behind the first layer: a fraction of its depth, plus a length
#endif

layout(location = 0) out ivec2 out_face;

void main() {
    int face = get_face_id();
#ifdef ALPHA_TEST
    float alpha = v_color.a;
#ifdef TEXTURED
    alpha *= texture(base_texture, v_uv).a;
#endif
    if (alpha < alpha_cutoff) discard;
#endif

#ifdef PEELED
    // Compare face ids and not depths, since coplanar faces have equal depths.
    // GLSL 3.30 allows only a constant index into samplers, so there is no loop.
#define IS_IN(k) (texelFetch(layers[k < PEELED ? k : 0], pixel, 0).x == face)
    ivec2 pixel = ivec2(gl_FragCoord.xy), first = texelFetch(layers[0], pixel, 0).xy;
    float front = intBitsToFloat(first.y);
    if (first.x == face || v_depth - front > max_gap.x * abs(front) + max_gap.y) discard;
    if (IS_IN(1) || IS_IN(2) || IS_IN(3) || IS_IN(4)) discard;
#endif
    out_face = ivec2(face, floatBitsToInt(v_depth));
    write_frag_depth(v_depth);
}
