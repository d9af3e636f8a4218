// The sky is painted behind the scene, and leaves the depth buffer alone.
in vec3 v_ray;

layout(location = 0) out vec4 out_color;

void main() {
    vec3 ray = normalize(v_ray);
    float low = 1.0 - max(ray.y, 0.0);
    vec3 sky = mix(ZENITH, HORIZON, low * low * low);
    float glow = 0.01 / (0.0095 + 1.0 - dot(ray, TO_KEY));
    out_color = vec4(mix(sky, vec3(1.0, 0.98, 0.9), min(glow, 1.0)), 1.0);
}
