// No matrix can produce the log mapping, so under it the fragment shader writes the depth buffer.
uniform float near;
uniform float octaves;

void write_log_depth(float depth) {
#ifdef LOG_DEPTH
    gl_FragDepth = min(log2(max(depth / near, 1.0)) / octaves, 1.0);
#endif
}
