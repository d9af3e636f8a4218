#version 330 core
in vec3 position;
in vec3 normal;

uniform mat4 clip_from_world;
uniform vec3 offset;
uniform vec3 to_light;

out float v_light;

void main() {
    gl_Position = clip_from_world * vec4(position + offset, 1.0);
    v_light = 0.3 + 0.6 * max(dot(normal, to_light), 0.0);
}
