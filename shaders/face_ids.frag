// Record which face a pixel shows.
flat in int face_id;
in vec2 clip_zw;
out int fragment;

void main() {
    fragment = face_id;
#ifdef ZERO_TO_ONE  // store z/w unchanged: a detour through -1..1 would round small values away
    gl_FragDepth = clip_zw.x / clip_zw.y;
#endif
}
