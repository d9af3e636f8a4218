// Colour, depth and object id of a surface. The depth buffer gets its value from the rasterizer.
#include "lighting.glsl"
#include "sun_shadow.glsl"
#include "spot_light.glsl"
#include "observer.glsl"
#include "frag_depth.glsl"
#include "analytic_depth.glsl"
#ifdef FACE_IDS
#include "face_id.glsl"
#endif

in float v_depth;
in vec3 v_position;
in vec3 v_normal;
in vec4 v_color;
#if defined(AFFINE) && !defined(GL_ES)
noperspective
#endif
in vec2 v_uv;
flat in int v_object_id;

uniform sampler2D base_texture;
uniform float alpha_cutoff;

layout(location = 0) out vec4 out_color;
layout(location = 1) out int out_depth;  // the bits of a float, so that empty pixels can hold inf
layout(location = 2) out int out_id;
layout(location = 3) out int out_face;

#ifdef MIRRORED
const float WINDING = -1.0;
#else
const float WINDING = 1.0;
#endif

vec3 compute_normal() {
#ifdef VERTEX_NORMALS_ONLY  // no normal is zero, and back faces are culled
    return normalize(v_normal + 1e-6 * TO_LIGHT);
#endif
#ifdef TRIANGLES
    // The screen-space derivatives of the position span the face, so their cross product is its
    // normal.
    vec3 across = dFdx(v_position), up = WINDING * dFdy(v_position);
#if defined(MIRRORED_VIEW) && defined(DAYLIGHT)  // the sun's axes are not mirrored with the eye's
    up = -up;
#endif
#ifndef DAYLIGHT  // the town is in metres. In other units, the product may not fit a float32
    float scale = 1.0 / (dot(abs(across) + abs(up), vec3(1.0)) + 1e-37);
    across *= scale;
    up *= scale;
#endif
    vec3 normal = normalize(cross(across, up) + 1e-15 * TO_LIGHT);
#else
    vec3 normal = TO_LIGHT;  // points and lines have no normal
#endif
#ifdef NORMALS
    // Use the vertex normal, flipped on a back face. Where it is zero, the face normal remains.
    bool flip = gl_FrontFacing != (WINDING > 0.0) && dot(v_normal, normal) < 0.0;
    normal = normalize((flip ? -v_normal : v_normal) + 1e-6 * normal);
#endif
    return normal;
}

void main() {
    vec3 normal = compute_normal();
    vec4 base = v_color;
#if defined(TEXTURED) && defined(AFFINE) && defined(GL_ES)
    base *= texture(base_texture, v_uv * gl_FragCoord.w);  // which is 1/w: see mesh.vert
#elif defined(TEXTURED)
    base *= texture(base_texture, v_uv);
#endif
#ifdef ALPHA_TEST
    if (base.a < alpha_cutoff) discard;
#else
    base.a = 1.0;
#endif

#ifdef SPOT
    vec3 color = base.rgb * sqrt(compute_ambient(normal) + compute_spot_light(v_position, normal));
#elif defined(VERTEX_LIGHTING) && !defined(DAYLIGHT)
    vec3 color = base.rgb;
#else
    vec3 color = shade(base.rgb, normal, sample_shadow());
#endif
#ifdef OBSERVER
    color = fade_if_clipped(color);
#elif defined(DAYLIGHT)
    float range = length(v_position);
    color = mix(color, HAZE, range / (range + HAZE_DISTANCE));
#endif

    out_color = vec4(color, base.a);
    out_depth = floatBitsToInt(compute_depth(v_depth));
#ifdef IDS
    out_id = v_object_id;
#endif
#ifdef FACE_IDS
    out_face = get_face_id();
#endif
    write_frag_depth(v_depth);
}
