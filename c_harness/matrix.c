/* Multiplies two matrices in the CS24 pool, checks them against copies in ordinary memory, and prints
 * the page loads. It takes the course's options and touches the pool in the order that its test does.
 *
 *     matrix [-s|--seed N] [-m|--max_resident N] SIZE */
#include "pagelab_cs24.h"

#include <errno.h>
#include <getopt.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

/* Three of these, with their headers, fill the pool. */
enum { MAX_SIZE = 1182 };

/* Every read of the two sizes counts, as it keeps their page in use. */
typedef volatile struct {
    int rows, columns;
    unsigned cells[];
} matrix;

static volatile unsigned *cell(matrix *m, int row, int column)
{
    if (row >= m->rows || column >= m->columns) {
        fputs("matrix: a matrix has lost its size\n", stderr);
        exit(1);
    }
    return &m->cells[row * m->columns + column];
}

static matrix *sized(matrix *m, int size)
{
    if (!m) {
        fputs("matrix: out of memory\n", stderr);
        exit(2);
    }
    m->rows = size;
    m->columns = size;
    return m;
}

static void fill(matrix *m, unsigned *copy)
{
    for (int row = 0; row < m->rows; row++)
        for (int column = 0; column < m->columns; column++)
            *cell(m, row, column) = *copy++ = rand() % 1000;
}

static void multiply(matrix *left, matrix *right, matrix *product)
{
    for (int row = 0; row < product->rows; row++)
        for (int column = 0; column < product->columns; column++) {
            unsigned sum = 0;
            for (int inner = 0; inner < left->columns; inner++) {
                unsigned factor = *cell(left, row, inner);
                sum += factor * *cell(right, inner, column);
            }
            *cell(product, row, column) = sum;
        }
}

static long count_wrong(matrix *m, const unsigned *copy, int size)
{
    long wrong = m->rows != size || m->columns != size;
    for (int row = 0; row < size; row++)
        for (int column = 0; column < size; column++)
            wrong += *cell(m, row, column) != *copy++;
    return wrong;
}

static long number(const char *name, const char *text, long least, long most)
{
    char *end;
    errno = 0;
    long value = strtol(text, &end, 10);
    if (end == text || *end || errno || value < least || value > most) {
        fprintf(stderr, "matrix: %s is '%s'; it must be a number from %ld to %ld\n", name, text, least, most);
        exit(2);
    }
    return value;
}

int main(int argc, char **argv)
{
    static const struct option options[] = {{"seed", 1, NULL, 's'}, {"max_resident", 1, NULL, 'm'}, {NULL, 0, NULL, 0}};
    long seed = time(NULL), resident = 64;
    int option;
    while ((option = getopt_long(argc, argv, "s:m:", options, NULL)) == 's' || option == 'm') {
        if (option == 's')
            seed = number("--seed", optarg, LONG_MIN, LONG_MAX);
        else
            resident = number("--max_resident", optarg, 1, 4096);
    }
    if (option != -1 || optind != argc - 1) {
        fprintf(stderr, "usage: %s [-s|--seed N] [-m|--max_resident N] SIZE\n", argv[0]);
        return 2;
    }
    int size = (int)number("SIZE", argv[optind], 1, MAX_SIZE), cells = size * size;
    printf("Multiplying %d x %d matrices with %ld resident pages, seed %ld\n", size, size, resident, seed);
    srand((unsigned)seed);

    static unsigned copies[3][MAX_SIZE * MAX_SIZE];
    matrix *paged[3];
    vmem_init((unsigned)resident);
    vmem_alloc_init();
    for (int i = 0; i < 3; i++) {
        paged[i] = sized(vmem_alloc(sizeof(matrix) + cells * sizeof(unsigned)), size);
        if (i < 2)
            fill(paged[i], copies[i]);
    }
    multiply(paged[0], paged[1], paged[2]);

    for (int row = 0; row < size; row++)
        for (int inner = 0; inner < size; inner++)
            for (int column = 0; column < size; column++)
                copies[2][row * size + column] += copies[0][row * size + inner] * copies[1][inner * size + column];
    long wrong = 0;
    for (int i = 0; i < 3; i++)
        wrong += count_wrong(paged[i], copies[i], size);
    vmem_cleanup();

    if (wrong)
        printf("WRONG: %ld values differ from the copies\n", wrong);
    else
        puts("All three matrices are right.");
    printf("Total page loads:  %u\n", get_num_loads());
    return wrong != 0;
}
