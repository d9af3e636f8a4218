// The share of the sun's light that reaches a fragment, from the shadow maps of gpu/lights.py.
#if defined(DAYLIGHT) && defined(SHADOWED)
in vec3 v_shadow;  // texture coordinates in the shadow map, and the depth to compare

uniform sampler2DShadow shadow_map;

#ifdef SMOOTH_SHADOWS
uniform sampler2DShadow cascade_map;  // a finer map of the part that is near the camera
uniform vec3 cascade_from_shadow;  // its texture coordinates are v_shadow.xy * z + xy

// Percentage-closer filtering (PCF): the mean of nine comparisons, a texel apart. Each one
// follows the surface's `slope` in depth, or a tilted surface would shadow itself.
float filter_shadow(sampler2DShadow map, vec3 point, vec2 slope) {
    vec2 texel = 1.0 / vec2(textureSize(map, 0));
    float sum = 0.0;
    for (int y = -1; y <= 1; y++) {
        for (int x = -1; x <= 1; x++) {
            vec2 offset = vec2(x, y) * texel;
            sum += textureLod(map, point + vec3(offset, dot(slope, offset)), 0.0);
        }
    }
    return sum / 9.0;
}

float look_up_shadow() {
    vec3 normal = cross(dFdx(v_shadow), dFdy(v_shadow));
    vec2 slope = -normal.xy * normal.z / (normal.z * normal.z + 1e-3 * dot(normal, normal) + 1e-37);
    float coarse = filter_shadow(shadow_map, v_shadow, slope);

    vec2 uv = v_shadow.xy * cascade_from_shadow.z + cascade_from_shadow.xy;
    float fine = filter_shadow(cascade_map, vec3(uv, v_shadow.z), slope / cascade_from_shadow.z);
    vec2 from_center = abs(uv - 0.5);
    return mix(fine, coarse, smoothstep(0.4, 0.49, max(from_center.x, from_center.y)));
}
#else
float look_up_shadow() {
    return texture(shadow_map, v_shadow);
}
#endif

float sample_shadow() {
    bool mapped = all(lessThan(abs(v_shadow - 0.5), vec3(0.5)));
    return max(look_up_shadow(), float(!mapped));
}
#else
float sample_shadow() {
    return 1.0;
}
#endif
