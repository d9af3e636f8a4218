// The true distance along the view axis, from white nearby to black far away.
uniform sampler2D depth;
uniform vec2 range;  // the depths that are white and black
uniform bool logarithmic;

layout(location = 0) out vec4 out_color;

void main() {
    float z = texelFetch(depth, ivec2(gl_FragCoord.xy), 0).r;
    float share = logarithmic
        ? log2(max(z / range.x, 1.0)) / log2(range.y / range.x)
        : (z - range.x) / (range.y - range.x);
    // The farthest surface stops short of black, which is kept for empty pixels.
    float grey = z > 3e38 ? 0.0 : mix(1.0, 0.08, clamp(share, 0.0, 1.0));
    out_color = vec4(vec3(grey), 1.0);
}
