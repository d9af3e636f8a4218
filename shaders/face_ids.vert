// Project a vertex that is already in eye space, and pass on the number of its face.
uniform mat4 clip_from_eye;
in vec3 position;
in int face;
flat out int face_id;
out vec2 clip_zw;

void main() {
    gl_Position = clip_from_eye * vec4(position, 1.0);
    clip_zw = gl_Position.zw;
    face_id = face;
#ifdef ZERO_TO_ONE  // clip to 0 <= z <= w, as clip control does, on a driver that may lack it
    gl_Position.z = 2.0 * gl_Position.z - gl_Position.w;
#endif
}
