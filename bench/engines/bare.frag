#version 330 core
in float v_light;

out vec4 out_color;

void main() {
    out_color = vec4(vec3(v_light), 1.0);
}
