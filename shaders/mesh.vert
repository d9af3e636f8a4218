// Transform a vertex from world space to eye space to clip space. The GPU does the rest: it clips
// to -w <= x, y, z <= w, divides by w, and stores z/w, mapped to 0..1, in the depth buffer.
//
// Python defines these switches, for this shader and for mesh.frag and face_id.frag.
//
//   Switch               Set in gpu/        Effect
//   TRIANGLES            batch.py           The faces are triangles, not lines or points
//   NORMALS              batch.py           The mesh has vertex normals
//   TEXTURED             batch.py           The colour is multiplied by a texture
//   ALPHA_TEST           batch.py           Fragments below the alpha cutoff are discarded
//   SHADOWED             batch.py           The mesh receives shadows
//   ORTHOGRAPHIC         batch.py           Analytic depth is linear on the screen
//   MIRRORED             batch.py           The user's projection matrix flips the image
//   MIRRORED_VIEW        scene_renderer.py  The camera is one of a left-handed world
//   MOVING, ONE_OBJECT   batch.py           Each object, or the only one, has a matrix
//   VERTEX_NORMALS_ONLY  tuning.py          No face normal is needed
//   VERTEX_LIGHTING      tuning.py          Lighting is computed here, and not per pixel
//   DAYLIGHT             lights.py          There is a sun, with shadows and haze
//   SMOOTH_SHADOWS       scene_renderer.py  The sun's shadows are filtered, with a finer map nearby
//   SPOT                 lights.py          There is a spot light, with shadows and a slide
//   IDS, FACE_IDS        scene_renderer.py  Write the object id, or the face id
//   ANALYTIC_DEPTH       scene_renderer.py  frame.depth of large faces comes from plane equations
//   LOG_DEPTH            scene_renderer.py  The fragment shader writes logarithmic depth
//   FIXED_POINT_BITS n   depth_storage.py   The fragment shader rounds depth to n bits
//   AFFINE               scene_renderer.py  Texture coordinates are not perspective-correct
//   FACE_ID_ATTRIBUTE    gpu_scene.py       An attribute replaces gl_PrimitiveID
//   PEELED n             depth_peeling.py   Skip the n layers that are already known
//   OBSERVER             observer.py        Draw from outside the camera

#include "moving.glsl"
#ifdef VERTEX_LIGHTING
#include "lighting.glsl"
#endif

// Rendering is camera-relative. A float32 holds 7 digits, too few for a small detail far from the
// origin, so positions are split into high and low parts, and the eye is subtracted from each.
in vec3 position_high;
in vec3 position_low;
in vec3 normal;
in vec4 color;
in vec2 uv;
in int object_id;
in int face_id;

// `check` compares the faces that different programs draw, so all must compute equal positions.
invariant gl_Position;

uniform vec3 eye_high;
uniform vec3 eye_low;
uniform mat3 eye_from_world;  // only the rotation is left, once the eye is subtracted
uniform mat4 clip_from_eye;  // the projection matrix, which holds near and far
uniform mat3 light_from_world;
uniform mat4 shadow_from_eye;
uniform mat4 observer_from_eye;  // the morph, and then the observer's own view and projection
uniform vec4 observer;  // the observer's position in eye space, before the morph
uniform sampler2D plane_equations;  // see analytic_depth.glsl
uniform int first_provoking_vertex, first_analytic;

// No output is marked `centroid`: with MSAA, Mesa 22.3 then draws seams along every edge.
out float v_depth;
out vec3 v_position;  // this and the normal are along the light's axes
out vec3 v_normal;
out vec4 v_color;
#if defined(AFFINE) && !defined(GL_ES)
noperspective  // the GPU then leaves out the division by w at each pixel
#endif
out vec2 v_uv;
out vec4 v_clip;
out vec3 v_from_observer;
out vec3 v_shadow;
flat out int v_object_id;
flat out int v_face_id;
flat out vec4 v_plane_integers;
flat out vec3 v_plane_fractions;

// Return the value unchanged. A GLSL compiler may reassociate a sum in spite of its brackets, and
// the `precise` qualifier that forbids it needs GLSL 4. It cannot reassociate across a min().
vec3 keep_order(vec3 value) {
    return min(value, 1e37);
}

void main() {
#ifdef MOVING
    mat4 rows = fetch_rows();
    vec3 high = vec3(rows[0].w, rows[1].w, rows[2].w), low = rows[3].xyz + position_high * mat3(rows);
    vec3 world_normal = move_normal(mat3(rows), normal);
#else
    vec3 high = position_high, low = position_low, world_normal = normal;
#endif
    vec3 from_eye = keep_order(high - eye_high) + keep_order(low - eye_low);
    vec4 in_eye = vec4(eye_from_world * from_eye, 1.0);
    gl_Position = clip_from_eye * in_eye;
#ifdef OBSERVER
    v_clip = gl_Position;
    v_from_observer = observer.w * in_eye.xyz - observer.xyz;
    gl_Position = observer_from_eye * in_eye;
#endif

    v_depth = -in_eye.z;
    v_position = light_from_world * from_eye;
    v_normal = light_from_world * world_normal;
    v_color = color;
#if defined(VERTEX_LIGHTING) && !defined(DAYLIGHT) && !defined(SPOT)
    v_color.rgb = shade(color.rgb, v_normal, 1.0);
#endif
    v_uv = uv;
#if defined(AFFINE) && defined(GL_ES)  // WebGL has no noperspective, so cancel the division by w
    v_uv *= gl_Position.w;
#endif
    v_shadow = (shadow_from_eye * in_eye).xyz;
    v_object_id = object_id;
#ifdef FACE_ID_ATTRIBUTE
    v_face_id = face_id;
#endif
#ifdef ANALYTIC_DEPTH
    int index = gl_VertexID - first_provoking_vertex, row = first_analytic + max(index, 0);
    v_plane_integers = index < 0 ? vec4(0.0) : texelFetch(plane_equations, ivec2(0, row), 0);
    v_plane_fractions = texelFetch(plane_equations, ivec2(1, row), 0).xyz;
#endif
}
