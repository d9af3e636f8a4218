// Which face a pixel shows, and its depth. With PEELED, the nearest that is not among those already
// found, if it lies close behind the first.
#include "log_depth.glsl"

in float v_depth;
in vec4 v_color;
in vec2 v_uv;

uniform sampler2D base_texture;
uniform float alpha_cutoff;
uniform int first_face;
uniform isampler2D layer_0, layer_1, layer_2, layer_3, layer_4;
uniform vec2 reach;  // a share of the depth, and a length

layout(location = 0) out ivec2 out_face;

void main() {
    int face = first_face + gl_PrimitiveID;
#ifdef MASKED
    float alpha = v_color.a;
#ifdef TEXTURED
    alpha *= texture(base_texture, v_uv).a;
#endif
    if (alpha < alpha_cutoff) discard;
#endif

#ifdef PEELED
    // Faces are told apart by number and not by depth, which two of them may share exactly.
#define IS_IN(layer, k) (PEELED > k && texelFetch(layer, pixel, 0).x == face)
    ivec2 pixel = ivec2(gl_FragCoord.xy), first = texelFetch(layer_0, pixel, 0).xy;
    float front = intBitsToFloat(first.y);
    if (first.x == face || v_depth - front > reach.x * abs(front) + reach.y) discard;
    if (IS_IN(layer_1, 1) || IS_IN(layer_2, 2) || IS_IN(layer_3, 3) || IS_IN(layer_4, 4)) discard;
#endif
    out_face = ivec2(face, floatBitsToInt(v_depth));
    write_log_depth(v_depth);
}
