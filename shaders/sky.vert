// The sky covers the viewport down to the horizon. Below it, the cleared colour remains.
#include "fullscreen.glsl"

uniform mat3 ray_from_ndc;

out vec3 v_ray;  // the direction in which each pixel looks

void main() {
    gl_Position = fullscreen_vertex();
    v_ray = ray_from_ndc * vec3(gl_Position.xy, -1.0);
#ifndef GL_ES  // WebGL has no clip distances, so there sky.frag discards
    gl_ClipDistance[0] = v_ray.y;
#endif
}
