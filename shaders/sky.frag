// The sky, drawn before the scene. It is not a surface, so its depth is infinite and its id -1.
in vec3 v_ray;

layout(location = 0) out vec4 out_color;
layout(location = 1) out int out_depth;
layout(location = 2) out int out_id;
layout(location = 3) out int out_face;  // WebGL requires an output for every attachment

void main() {
#ifdef GL_ES
    if (v_ray.y < 0.0) discard;
#endif
    vec3 ray = normalize(v_ray);
    float low = 1.0 - ray.y;
    float glow = min(0.01 / (1.0095 - dot(ray, TO_LIGHT)), 1.0);
    vec3 sky = mix(ZENITH, vec3(1.0, 0.98, 0.9), glow);
    out_color = vec4(mix(sky, HORIZON, low * low * low * (1.0 - glow * glow)), 1.0);
    out_depth = 0x7F800000;  // the bits of infinity
    out_id = out_face = -1;
}
