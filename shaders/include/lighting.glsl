// One key light and a two-coloured ambient light, in a frame whose y is up.
//
// The capitalised names are constants from gpu/lights.py. They are not uniforms because Mesa's
// software driver fetches a uniform again for every few pixels, which costs more than the lighting.

// `albedo` and the result are sRGB, and light adds up in linear units. sRGB is close to a square
// root, so scaling by the root of the light spares decoding and encoding each colour.
vec3 lit(vec3 albedo, vec3 normal, float sunlit) {
    vec3 ambient = mix(FROM_BELOW, FROM_ABOVE, 0.5 + 0.5 * normal.y);
    return albedo * sqrt(ambient + KEY * (sunlit * max(dot(normal, TO_KEY), 0.0)));
}
