/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The stored states, which every later release must load. Each folder here is
 * one scene: sections of a migration stream, one for each device, saved from
 * one box at one moment. docs/snapshots.md describes a scene's script.
 */
#ifndef STB_STORED_H
#define STB_STORED_H

#include "migrate.h"

typedef struct StoredScene {
    char *folder;
    char *board;
    char *options;
    bool scripted;    /* v1 is not, as it stops within a transfer */
    int64_t ns;       /* the moment of saving */
    GPtrArray *names; /* of the sections' files, in order */
    GPtrArray *keep;  /* patterns of the names that writing the scene stores */
    GPtrArray *plain; /* patterns of the names whose bytes can be anything */
    GPtrArray *setup; /* the script's lines before "save" */
    GPtrArray *check; /* and after it */
} StoredScene;

/* The scene in a folder. With no script there, it is the scene of v1. */
StoredScene *stored_scene(const char *folder);
void stored_scene_free(StoredScene *scene);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(StoredScene, stored_scene_free)

/* All the committed scenes, with v1 first. Caller frees. */
GPtrArray *stored_scenes(void);

/* Whether one of the patterns, in which * is any text, matches the name. */
bool stored_matches(const GPtrArray *patterns, const char *name);

/* One file's section. Caller frees. */
GByteArray *stored_read(const StoredScene *scene, const char *name);

/* Writes a stream of all the sections, one of them replaced, and names it. */
const char *stored_stream(const StoredScene *scene, const char *name,
                          const GByteArray *replacement);

/* Where a section's own data starts. Its last 5 bytes are a footer. */
guint stored_data_offset(const GByteArray *section);
#define STORED_FOOTER 5

/* Cuts the sections that the scene keeps out of a stream, into its folder. */
void stored_split(const StoredScene *scene, const char *stream);

#endif
