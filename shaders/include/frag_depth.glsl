// The rasterizer usually gives the depth buffer its value. In two cases the fragment shader does.
uniform float near;
uniform float octaves;

// Round as a fixed-point buffer would, for a driver that stores floats in place of one.
float round_depth(float value) {
#ifdef FIXED_POINT_BITS
    // This is count / (2^bits - 1), without a division, which a GPU need not round correctly.
    const float RANGE = float(1 << FIXED_POINT_BITS);
    float scaled = roundEven(clamp(value, 0.0, 1.0) * (RANGE - 1.0)) * (1.0 / RANGE);
    return scaled + scaled * (1.0 / RANGE);
#else
    return value;
#endif
}

void write_frag_depth(float depth) {
#if defined(LOG_DEPTH)  // no matrix can produce the log mapping
    gl_FragDepth = round_depth(min(log2(max(depth / near, 1.0)) / octaves, 1.0));
#elif defined(FIXED_POINT_BITS)
    gl_FragDepth = round_depth(gl_FragCoord.z);
#endif
}
