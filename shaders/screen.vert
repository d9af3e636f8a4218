// One triangle that covers the viewport, made from the vertex number alone.
uniform mat3 ray_from_ndc;

out vec3 v_ray;  // the direction in which each pixel looks

void main() {
    vec2 ndc = vec2(gl_VertexID == 1 ? 3.0 : -1.0, gl_VertexID == 2 ? 3.0 : -1.0);
    gl_Position = vec4(ndc, 0.5, 1.0);
    v_ray = ray_from_ndc * vec3(ndc, -1.0);
}
