// The observer draws the whole scene, and asks at each pixel what the clipper would have said.
#ifdef OBSERVED
in vec4 v_clip;  // in the clip space of the camera that is observed

uniform mat2 depth_planes;  // near and far, as rows that multiply z and w

vec3 ghosted_if_clipped(vec3 color) {
    vec4 sides = vec4(v_clip.w - abs(v_clip.xy), depth_planes * v_clip.zw);
    bool clipped = any(lessThan(sides, vec4(0.0)));
    // Ghosts take the back half of the depth buffer, so that they never hide what is kept.
    gl_FragDepth = 0.5 * (gl_FragCoord.z + float(clipped));
    float brightness = dot(color, vec3(0.3, 0.55, 0.15));
    return clipped ? mix(BACKDROP, GHOST, 0.05 + 0.55 * brightness * brightness) : color;
}
#endif
