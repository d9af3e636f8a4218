// A pixel is covered as far as it lies within the radius of the segment, which smooths the edge.
in vec2 v_place;
flat in vec3 v_color;
flat in vec4 v_shape;

layout(location = 0) out vec4 out_color;

void main() {
    float span = v_shape.x, radius = v_shape.y, run = v_shape.z, dash = v_shape.w;
    float beyond = max(-v_place.x, v_place.x - span);
    if (dash > 0.0) {
        beyond = max(beyond, abs(mod(run + v_place.x, dash) - 0.5 * dash) - 0.22 * dash);
    }
    float apart = length(vec2(max(beyond, 0.0), v_place.y));
    out_color = vec4(v_color, clamp(radius + 0.5 - apart, 0.0, 1.0));
}
