/* The functions of a user's vmpolicy_*.c. Each is null unless one is linked. */
#define WEAK __attribute__((weak))

extern int policy_init(int max_resident) WEAK;
extern void policy_cleanup(void) WEAK;
extern void policy_timer_tick(void) WEAK;
extern void policy_page_mapped(unsigned page) WEAK;
extern void policy_page_unmapped(unsigned page) WEAK;
extern unsigned choose_victim_page(void) WEAK;
extern unsigned choose_and_evict_victim_page(void) WEAK;

/* As `UserPolicy` in policy.rs. */
const struct {
    int (*init)(int);
    void (*cleanup)(void);
    void (*timer_tick)(void);
    void (*page_mapped)(unsigned);
    void (*page_unmapped)(unsigned);
    unsigned (*choose_victim)(void);
    unsigned (*choose_and_evict_victim)(void);
} pagelab_user_policy = {
    policy_init,          policy_cleanup,     policy_timer_tick,           policy_page_mapped,
    policy_page_unmapped, choose_victim_page, choose_and_evict_victim_page,
};
