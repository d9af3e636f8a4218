// The observer draws the whole scene, and asks at each pixel what the clipper would have said.
#ifdef OBSERVED
in vec4 v_clip;  // in the clip space of the camera that is observed
in vec3 v_from_observer;

uniform mat2 depth_planes;  // near and far, as rows that multiply z and w
uniform bool receding;  // whether v_from_observer grows along the observer's line of sight

vec3 ghosted_if_clipped(vec3 color) {
    vec4 sides = vec4(v_clip.w - abs(v_clip.xy), depth_planes * v_clip.zw);
    bool clipped = any(lessThan(sides, vec4(0.0)));
    // The morph presses distant surfaces together until float32 cannot order them. So they are
    // ordered where they were before it, by distance along the same line of sight.
    float range = length(v_from_observer);
    float order = (receding ? range : 1.0) / (range + 1.0);
    // A ghost never hides what is kept, and a line of sight recedes before it comes back.
    gl_FragDepth = (order + (clipped ? (receding ? 1.0 : 2.0) : 0.0)) / 3.0;
    float brightness = dot(color, vec3(0.3, 0.55, 0.15));
    return clipped ? mix(BACKDROP, GHOST, 0.05 + 0.55 * brightness * brightness) : color;
}
#endif
