// The shadow map is a depth buffer seen from a light, so there is no colour to write.
#include "frag_depth.glsl"

void main() {
#ifdef FIXED_POINT_BITS
    gl_FragDepth = round_depth(gl_FragCoord.z);
#endif
}
