#include "distribution.h"

#include <math.h>
#include <stdlib.h>

/* At any level from `floor` to `ceiling`, some pieces spend offset + density * level seconds below
 * that level. */
typedef struct DistributionNode {
    double offset, density;
    double floor, ceiling;
} DistributionNode;

typedef enum { PIECE_BELOW = -1, PIECE_ACROSS, PIECE_ABOVE } PieceSide;

typedef struct DistributionLeaf {
    DistributionNode across; /* its node while the level is between its ends */
    double seconds;
    PieceSide side;
    bool is_jump;
} DistributionLeaf;

static const DistributionNode NO_PIECES = {0, 0, -INFINITY, INFINITY};

bool distribution_reset(Distribution *distribution, size_t capacity)
{
    Distribution empty = {capacity, calloc(capacity, sizeof(DistributionLeaf)),
                          calloc(2 * capacity, sizeof(DistributionNode)),
                          .level = distribution->level};
    if (!empty.leaves || !empty.nodes) {
        distribution_free(&empty);
        return false;
    }
    for (size_t k = 0; k < 2 * capacity; k++)
        empty.nodes[k] = NO_PIECES;
    distribution_free(distribution);
    *distribution = empty;
    return true;
}

void distribution_free(Distribution *distribution)
{
    free(distribution->leaves);
    free(distribution->nodes);
}

/* Updates the ancestors of the stale node, except those that it shares with the next. Neighbours
 * share most of theirs. */
static inline void update_ancestors(Distribution *distribution, size_t next)
{
    DistributionNode *nodes = distribution->nodes;
    size_t node = distribution->stale;
    distribution->stale = next;
    if (node == 0)
        return;
    double offset = nodes[node].offset, density = nodes[node].density;
    double low = nodes[node].floor, high = nodes[node].ceiling;
    for (size_t apart = node ^ next; apart > 1; apart /= 2) {
        const DistributionNode *sibling = &nodes[node ^ 1];
        offset += sibling->offset;
        density += sibling->density;
        low = low > sibling->floor ? low : sibling->floor;
        high = high < sibling->ceiling ? high : sibling->ceiling;
        node /= 2;
        nodes[node] = (DistributionNode){offset, density, low, high};
    }
}

static void withdraw(Distribution *distribution, const DistributionLeaf *leaf)
{
    distribution->jumps_at_level -= leaf->is_jump && leaf->side == PIECE_ACROSS;
}

static inline void place(Distribution *distribution, size_t slot, PieceSide side)
{
    DistributionLeaf *leaf = &distribution->leaves[slot];
    DistributionNode *node = &distribution->nodes[distribution->capacity + slot];
    leaf->side = side;
    if (side == PIECE_BELOW) {
        *node = (DistributionNode){leaf->seconds, 0, leaf->across.ceiling, INFINITY};
    } else if (side == PIECE_ABOVE) {
        *node = (DistributionNode){0, 0, -INFINITY, leaf->across.floor};
    } else {
        *node = leaf->across;
        distribution->jumps_at_level += leaf->is_jump;
    }
}

static DistributionNode node_across(const CurvePiece *piece)
{
    /* The density of a line that is flatter than this would drown the others' in rounding. */
    static const double MIN_RELATIVE_RISE = 1e-10, MIN_RISE = 1e-200;
    bool rises = piece->from < piece->to;
    double low = rises ? piece->from : piece->to, high = rises ? piece->to : piece->from;
    if (piece->is_jump)
        return (DistributionNode){rises ? piece->before_jump : piece->seconds - piece->before_jump,
                                  0, low, high};
    if (high - low <= MIN_RELATIVE_RISE * fabs(low) + MIN_RISE)
        return (DistributionNode){piece->seconds / 2, 0, low, high};
    double density = piece->seconds / (high - low);
    return (DistributionNode){-low * density, density, low, high};
}

void distribution_set(Distribution *distribution, size_t index, const CurvePiece *piece)
{
    size_t slot = index & (distribution->capacity - 1);
    DistributionLeaf *leaf = &distribution->leaves[slot];
    update_ancestors(distribution, distribution->capacity + slot);
    withdraw(distribution, leaf);
    leaf->is_jump = piece && piece->is_jump;
    if (!piece) {
        distribution->nodes[distribution->capacity + slot] = NO_PIECES;
        return;
    }
    leaf->across = node_across(piece);
    leaf->seconds = piece->seconds;
    place(distribution, slot,
          leaf->across.ceiling < distribution->level ? PIECE_BELOW
          : leaf->across.floor > distribution->level ? PIECE_ABOVE
                                                     : PIECE_ACROSS);
}

/* Moves the level past the nearest end of a piece. */
static void pass_end(Distribution *distribution, bool upwards)
{
    const DistributionNode *nodes = distribution->nodes;
    size_t node = 1;
    while (upwards && node < distribution->capacity)
        node = 2 * node + (nodes[2 * node].ceiling > nodes[1].ceiling);
    while (node < distribution->capacity)
        node = 2 * node + (nodes[2 * node].floor < nodes[1].floor);
    size_t slot = node - distribution->capacity;
    withdraw(distribution, &distribution->leaves[slot]);
    place(distribution, slot, distribution->leaves[slot].side + (upwards ? -1 : 1));
    distribution->stale = node;
    update_ancestors(distribution, 0);
}

static double seconds_below(const DistributionNode *node, double level)
{
    return node->offset + node->density * level;
}

double distribution_median(Distribution *distribution, double seconds)
{
    /* Rounding must not carry the median past an end, where a line may lead to a huge value. */
    static const double ROUNDING = 1e-6;
    double half = seconds / 2, least = half * (1 - ROUNDING), most = half * (1 + ROUNDING);
    const DistributionNode *root = &distribution->nodes[1];
    update_ancestors(distribution, 0);
    bool has_risen = false;
    for (; root->ceiling < INFINITY && seconds_below(root, root->ceiling) < least; has_risen = true)
        pass_end(distribution, true);
    while (!has_risen && root->floor > -INFINITY && seconds_below(root, root->floor) > most)
        pass_end(distribution, false);

    if (root->ceiling == INFINITY ||
        (root->floor > -INFINITY && seconds_below(root, root->floor) >= least))
        distribution->level = root->floor;
    else if (root->floor == -INFINITY || seconds_below(root, root->ceiling) <= most)
        distribution->level = root->ceiling;
    else
        distribution->level = (half - root->offset) / root->density;
    return distribution->level;
}
