/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What both ends of a digital link share. */
#include "stb/digital.h"
#include "qapi/visitor.h"

/* Only a digital connector has this property. Its opaque is the link. */
#define LINK_PROPERTY "hot-plug"

static void link_get_plugged(Object *obj, Visitor *v, const char *name,
                             void *opaque, Error **errp)
{
    const StbDigitalLink *link = opaque;
    bool plugged = link->sink;

    visit_type_bool(v, name, &plugged, errp);
}

StbConnector *stb_digital_connector_new(DeviceState *parent, const char *name,
                                        StbDigitalLink *link)
{
    StbConnector *connector = stb_connector_new(parent, name);

    object_property_add(OBJECT(connector), LINK_PROPERTY, "bool",
                        link_get_plugged, NULL, NULL, link);
    return connector;
}

StbDigitalLink *stb_digital_link_of(StbConnector *connector)
{
    ObjectProperty *property =
        object_property_find(OBJECT(connector), LINK_PROPERTY);

    return property ? property->opaque : NULL;
}

static inline uint32_t link_component(const int32_t row[4], uint32_t pixel)
{
    int32_t sum = row[0] * (uint8_t)(pixel >> 16) +
                  row[1] * (uint8_t)(pixel >> 8) + row[2] * (uint8_t)pixel +
                  row[3] + (1 << (STB_MATRIX_SHIFT - 1));

    return CLAMP(sum >> STB_MATRIX_SHIFT, 0, UINT8_MAX);
}

STB_VECTORISED
void stb_digital_convert(uint32_t *pixels, size_t count,
                         const StbColourMatrix *matrix)
{
    const StbColourMatrix m = *matrix;

    for (size_t x = 0; x < count; x++) {
        pixels[x] = link_component(m.rows[0], pixels[x]) << 16 |
                    link_component(m.rows[1], pixels[x]) << 8 |
                    link_component(m.rows[2], pixels[x]);
    }
}
