/* Who loses the digits. Each operation of a machine is set against the same operation of the exact run.
 *
 * A result's relative error is divided by the `level` that its operands brought, so a card that only passes an error on
 * is not blamed. A loss that builds up over many passes, as in a long sum, is caught because a number keeps its old
 * level while it stays on one card, or until some card is blamed for it.
 *
 * A residue, whose true value is zero, has no correct digit on any machine. Its loss is kept in an account of its own.
 * If it goes on to spoil a number that is no residue, the operation that takes it in is charged with that much.
 */
#include <math.h>

#include "kernels.h"
#include "lockstep.h"

#define ONE_DIGIT 10.0
#define NOTICEABLE 4.0       /* units of rounding */
#define FINEST_UNIT 1e-30    /* what an Approximation can tell */
#define FINEST_DECIMAL 1e-18 /* the same, where the radix is no power of 2 */
#define SPOILED 1e-2 /* a relative error. Numbers with equal exact values share a history, but a residue has this */
#define EXACT_UNIT 0x1p-113
#define NOISE_MARGIN 1000.0 /* by chance, one side's rounding errors may nearly cancel */

/* A number of the machine beside its exact value. */
typedef struct {
    double value, truth, error, size, relative;
    double level, condition;
    uint64_t culprits;
    int32_t origin;
    float absorbed;
    bool is_residue;
} Term;

INLINE double larger(double a, double b) { return a > b ? a : b; }
INLINE double smaller(double a, double b) { return a < b ? a : b; }

void begin_attribution(ErrorAttribution *attribution)
{
    const RealFormat *formats[] = {attribution->machine->real, attribution->machine->double_precision};
    for (int n = 0; n < 2; n++) {
        double finest = formats[n]->radix & (formats[n]->radix - 1) ? FINEST_DECIMAL : FINEST_UNIT;
        attribution->units[n] = larger(pow(formats[n]->radix, 1 - formats[n]->digits) / 2, finest);
        attribution->noise_ratio[n] = NOISE_MARGIN * EXACT_UNIT / attribution->units[n];
    }
}

/* Without the sign, so that negation and ABS keep a number's history. Never 0, which marks an empty place. */
INLINE uint64_t key_of(const Event *exact)
{
    return ((exact->word.high << 1) * 0x9E3779B97F4A7C15 ^ exact->word.low) | 1;
}

INLINE History *place_of(ErrorAttribution *attribution, uint64_t key)
{
    return &attribution->histories[key * 0xD6E8FEB86659FD93 >> (64 - HISTORY_BITS)];
}

INLINE void measure(const ErrorAttribution *attribution, const Event *machine, const Event *exact, Term *term)
{
    Approximation value = approximate(attribution->machine, machine), truth = approximate(attribution->exact, exact);
    term->value = value.value;
    term->truth = truth.value;
    term->error = difference(value, truth);
    term->size = larger(fabs(value.value), fabs(truth.value));
    term->relative = term->error == 0 ? 0 : smaller(fabs(term->error) / term->size, 1);
}

/* An error whose history has been crowded out may be any culprit's. */
INLINE void recall(ErrorAttribution *attribution, const Event *exact, int card, double unit, Term *term)
{
    uint64_t key = key_of(exact);
    const History *history = place_of(attribution, key);
    /* SIGN, or a branch, may have given one side the other sign since: that is no operation's loss. */
    bool known = history->key == key && term->error != 0 && !(term->relative > 0.5 && history->relative < 0.05);
    bool suspect = term->relative > NOTICEABLE * attribution->units[AS_REAL];
    term->culprits = known ? history->culprits : suspect ? attribution->bits_given : 0;
    term->is_residue = known ? history->is_residue && term->relative > SPOILED : term->truth == 0 && term->error != 0;
    term->origin = known ? history->origin : -1;
    term->absorbed = known ? history->absorbed : 0;
    bool goes_on = known && (history->card == card || !history->blamed);
    term->level = larger(goes_on ? history->level : term->relative, unit);
    term->condition = goes_on ? history->condition : 1;
}

static Example example_of(const ErrorAttribution *attribution, const Event *machine, const Event *exact)
{
    return (Example){
        {attribution->operands[0][0], attribution->operands[0][attribution->has_second], *machine, *exact}};
}

/* There are 64 bits, and the last is shared by all latecomers. */
static uint64_t bit_of(ErrorAttribution *attribution, SiteLoss *site_loss)
{
    if (!site_loss->bit) {
        site_loss->bit = ~attribution->bits_given ? attribution->bits_given + 1 : UINT64_C(1) << 63;
        attribution->bits_given |= site_loss->bit;
    }
    return site_loss->bit;
}

static void charge_residue(ErrorAttribution *attribution, const Event *machine, const Event *exact, double loss,
                           Cause cause, const History *history)
{
    SiteLoss *account = &attribution->residues[machine->site];
    account->times++;
    if (loss > account->worst) {
        account->worst = loss;
        account->cause = cause;
        account->origin = history->origin;
        account->example = example_of(attribution, machine, exact);
    }
}

/* Says whether this loss is the site's worst, so that the caller gives the example. */
INLINE bool charge(ErrorAttribution *attribution, SiteLoss *site_loss, double loss, Cause cause, History *history)
{
    history->culprits |= bit_of(attribution, site_loss);
    site_loss->times++;
    if (loss <= site_loss->worst)
        return false;
    site_loss->worst = loss;
    site_loss->cause = cause;
    site_loss->origin = history->origin;
    return true;
}

/* A cancellation that lays bare a term's absorption is that card's loss too. */
INLINE void charge_absorption(ErrorAttribution *attribution, double loss, History *history)
{
    double absorbed = history->absorbed;
    if (history->origin < 0 || absorbed < ONE_DIGIT * ONE_DIGIT || absorbed * absorbed < loss)
        return;
    SiteLoss *site_loss = &attribution->losses[history->origin];
    if (charge(attribution, site_loss, smaller(absorbed, loss), ABSORPTION, history))
        site_loss->example = site_loss->absorbing;
    history->absorbed = 0;
}

INLINE Cause range_fault(const Term *result) { return fabs(result->truth) < 1 ? TOO_SMALL : TOO_LARGE; }

/* The functions below fill in a result's level and condition, and give the cause of any loss, or -1 if it is not this
 * operation's to answer for. `rounding` is the error that the operation itself made. */

INLINE int weigh_sum(const Term *a, const Term *b, Term *result, double rounding, double unit)
{
    double masses[] = {a->size * a->condition, b->size * b->condition}, mass = masses[0] + masses[1];
    double largest = larger(a->size, b->size);
    result->level = mass > 0 ? (a->level * masses[0] + b->level * masses[1]) / mass : unit;
    result->condition = result->size > 0 ? mass / result->size : 1;
    if (result->value == 0 && fabs(result->truth) < FINEST_UNIT * mass)
        return -1; /* a true zero, which the exact side has missed */
    if (RARELY(!(rounding <= 1000 * unit * largest)) && isfinite(a->size + b->size))
        return range_fault(result);
    if (result->condition * result->condition * result->level < result->relative)
        return ABSORPTION;
    return result->size < largest ? CANCELLATION : -1;
}

INLINE int weigh_other(const Term *a, const Term *b, Term *result, Family family, double unit)
{
    double brought = larger(larger(a->relative, b->relative), unit);
    if (result->relative < ONE_DIGIT * brought) {
        result->level = larger(a->level, b->level);
        result->condition = larger(a->condition, b->condition);
        return result->condition < 2 ? ROUNDING : -1;
    }
    result->level = brought;
    result->condition = 1;
    bool vanished = result->value == 0 && fabs(result->truth) < FINEST_UNIT;
    bool saturated = fabs(result->truth) > 1 / FINEST_UNIT && result->relative > 0.1 && brought < 1e-3;
    return family == PRODUCT || vanished || saturated ? range_fault(result) : LIBRARY;
}

/* `shares` are the parts of the error that come from each operand, and `whole` is all of it. */
INLINE void inherit(History *history, const Term *a, const Term *b, const double shares[2], double whole)
{
    history->origin = shares[0] >= shares[1] ? a->origin : b->origin;
    history->absorbed = shares[0] >= shares[1] ? a->absorbed : b->absorbed;
    history->culprits =
        (shares[0] * ONE_DIGIT >= whole ? a->culprits : 0) | (shares[1] * ONE_DIGIT >= whole ? b->culprits : 0);
}

/* Whether the exact side has no more than its own rounding error, which is the machine's scaled to 113 bits. */
INLINE bool is_true_zero(const Term *a, const Term *b, const Term *result, Family family, double unit, double ratio)
{
    if (family == SUM || family == DIFFERENCE) {
        double noise = larger(fabs(a->error) + fabs(b->error), unit * larger(a->size, b->size));
        return fabs(result->truth) <= ratio * noise && result->relative > 0.5;
    }
    return family == FUNCTION && fabs(result->truth) <= ratio * fabs(result->value) && a->error != 0 &&
           fabs(result->value) < 1; /* as SIN of pi, or ALOG of 1 */
}

INLINE bool is_made_of_residues(const Term *a, const Term *b, const Term *result, Family family)
{
    if (family == SUM || family == DIFFERENCE)
        return (a->is_residue || a->size == 0) && (b->is_residue || b->size == 0);
    return (a->is_residue || b->is_residue) && result->relative > SPOILED; /* EXP of a residue is none */
}

static void settle(ErrorAttribution *attribution, const Event *machine, const Event *exact)
{
    const Site *site = &attribution->sites[machine->site];
    SiteLoss *site_loss = &attribution->losses[machine->site];
    double unit = attribution->units[machine->encoding == AS_DOUBLE];
    Term a, b, result;
    site_loss->count++;
    measure(attribution, machine, exact, &result);
    if (result.error == 0 || !isfinite(result.truth))
        return;
    measure(attribution, &attribution->operands[0][0], &attribution->operands[1][0], &a);
    recall(attribution, &attribution->operands[1][0], site->card, unit, &a);
    b = a;
    if (attribution->has_second) {
        measure(attribution, &attribution->operands[0][1], &attribution->operands[1][1], &b);
        recall(attribution, &attribution->operands[1][1], site->card, unit, &b);
    }

    History history = {.key = key_of(exact), .card = site->card};
    int cause;
    if (site->family == SUM || site->family == DIFFERENCE) {
        double rounding = fabs(result.error - (site->family == SUM ? a.error + b.error : a.error - b.error));
        cause = weigh_sum(&a, &b, &result, rounding, unit);
        inherit(&history, &a, &b, (double[]){fabs(a.error), fabs(b.error)}, fabs(result.error));
        if (rounding >= larger(fabs(a.error), fabs(b.error))) {
            history.origin = machine->site;
            history.absorbed = smaller(rounding / smaller(a.size, b.size), 1) / unit;
            if (history.absorbed > site_loss->most_absorbed) {
                site_loss->most_absorbed = history.absorbed;
                site_loss->absorbing = example_of(attribution, machine, exact);
            }
        }
    } else {
        cause = weigh_other(&a, &b, &result, site->family, unit);
        double brought = larger(a.relative, b.relative);
        inherit(&history, &a, &b, (double[]){a.relative, b.relative}, brought);
        if (result.relative > 2 * brought && cause != LIBRARY) {
            history.origin = machine->site;
            history.absorbed = 0;
        }
    }

    double ratio = attribution->noise_ratio[machine->encoding == AS_DOUBLE];
    bool inherits_residue = is_made_of_residues(&a, &b, &result, site->family);
    history.is_residue = inherits_residue || is_true_zero(&a, &b, &result, site->family, unit, ratio);
    bool takes_in_residue = false;
    if (!history.is_residue && (a.is_residue || b.is_residue)) {
        const Term *other = a.is_residue ? &b : &a;
        if (other->is_residue || fabs(result.error) > 2 * fabs(other->error)) {
            result.level = larger(other->is_residue ? 0 : other->relative, attribution->units[AS_REAL]);
            result.condition = 1;
            cause = site->family == FUNCTION ? LIBRARY : CANCELLATION;
            bool cancels = site->family != PRODUCT && 2 * result.size < larger(a.size, b.size);
            takes_in_residue = cause == CANCELLATION && !cancels;
        }
    }
    double loss = result.relative / result.level;
    history.blamed = loss >= ONE_DIGIT;
    if (history.is_residue) {
        if (history.blamed && cause >= 0 && !inherits_residue)
            charge_residue(attribution, machine, exact, loss, cause, &history);
        result.level = result.relative;
        result.condition = 1;
    } else if (history.blamed && cause >= 0) {
        if (charge(attribution, site_loss, loss, takes_in_residue ? EARLIER_CANCELLATION : cause, &history))
            site_loss->example = example_of(attribution, machine, exact);
        if (cause == CANCELLATION)
            charge_absorption(attribution, loss, &history);
        if (cause != CANCELLATION && cause != ABSORPTION && cause != ROUNDING)
            result.level = result.relative; /* it was lost at one stroke, and is not charged again */
    }
    if (result.relative < NOTICEABLE * unit)
        history.culprits = 0;
    history.level = result.level;
    history.relative = result.relative;
    history.condition = smaller(result.condition, 1 / unit);
    *place_of(attribution, history.key) = history;
}

void settle_last(ErrorAttribution *attribution)
{
    if (attribution->is_waiting)
        settle(attribution, &attribution->results[0], &attribution->results[1]);
    attribution->is_waiting = false;
}

/* Where the register is wider than the word, it is the store that rounds. */
void note_assignment(ErrorAttribution *attribution, const Event *machine, const Event *exact)
{
    if (machine->encoding <= AS_DOUBLE && cell_value(&exact->word) == cell_value(&attribution->results[1].word)) {
        attribution->results[0].word = machine->word;
        attribution->results[0].encoding = machine->encoding;
    }
    settle_last(attribution);
}

void note_operation(ErrorAttribution *attribution, const Event *machine, const Event *exact)
{
    __builtin_prefetch(place_of(attribution, key_of(exact)));
    settle_last(attribution);
    if (machine->role == RESULT) {
        attribution->results[0] = *machine;
        attribution->results[1] = *exact;
        attribution->is_waiting = true;
        return;
    }
    attribution->has_second = machine->role == SECOND_OPERAND;
    attribution->operands[0][attribution->has_second] = *machine;
    attribution->operands[1][attribution->has_second] = *exact;
}

void note_written(ErrorAttribution *attribution, const Event *machine, const Event *exact)
{
    settle_last(attribution);
    if (machine->encoding > AS_DOUBLE)
        return;
    Term term;
    measure(attribution, machine, exact, &term);
    recall(attribution, exact, -1, 0, &term);
    attribution->bits_written |= term.culprits;
}
