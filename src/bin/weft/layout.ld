/* Keeps the code that runs scripts apart from the code of the tools.
 *
 * The system maps a file into memory in pieces of 64 KiB or more. Left to itself, the linker mixes the two kinds of code
 * so finely that an empty script maps most of the binary. A function goes by the first pattern that its name matches,
 * and a name that matches none, or the wrong one, costs only memory.
 */
SECTIONS {
    /* The way from `main` to a script. */
    .text.command : {
        *(.text.main .text.*weft?main* .text.*weft?run* .text.*weft?session* .text.*weft?script* .text.*weft?console*)
        *(.text.*weft?embed?builder* .text.*weft?embed?inspect* .text.*weft?limits* .text.*lang_start* .text.*__rust_*)
        *(.text.*Frugal* .text.*has_subcommand* .text.*stack_overflow* .text.*insertion_sort* .text.*Iterator?eq_by*)
    }
} INSERT BEFORE .text;

SECTIONS {
    .text.tools : {
        *(.text.*weft?fuzz* .text.*weft..fuzz* .text.*weft?bench* .text.*weft..bench* .text.*weft?repl* .text.*weft..repl*)
        *(.text.*weft?reference* .text.*weft..reference* .text.*source?report* .text.*vm?listing*)
        *(.text.*bytecode?assembly?disassemble* .text.*bytecode?assembly?assemble* .text.*bytecode?file?l*)
        *(.text.*bytecode?file*read* .text.*bytecode?file*write*)
        *(.text.*clap* .text.*serde* .text.*annotate* .text.*rustyline* .text.*plotters* .text.*inferno* .text.*indicatif*)
        *(.text.*gimli* .text.*addr2line* .text.*backtrace_rs* .text.*demangle* .text.*miniz*)
        *(.text.*btree* .text.*slice?sort* .text.*mpmc*)
    }
} INSERT AFTER .text;

SECTIONS {
    .text.scripts : {
        /* Sorting by name brings the functions of each module together. */
        *libweft-*.rlib:*(SORT(.text.*))
        *libstd-*.rlib:*(.text.*)
        *libcore-*.rlib:*(.text.*)
        *liballoc-*.rlib:*(.text.*)
        *libcompiler_builtins-*.rlib:*(.text.*)
        *libstacker-*.rlib:*(.text.*)
        *libpsm-*.rlib:*(.text .text.*)
        *libfoldhash-*.rlib:*(.text.*)
        *libindexmap-*.rlib:*(.text.*)
        *libhashbrown-*.rlib:*(.text.*)
        *libmemmap2-*.rlib:*(.text.*)
        *libitoa-*.rlib:*(.text.*)
        *libryu-*.rlib:*(.text.*)
        *mimalloc*.rlib:*(.text .text.*)
        *(.text.*RawVecInner* .text.*alloc..vec..* .text.*alloc?vec*)
    }
} INSERT BEFORE .text;

SECTIONS {
    .rodata.tools : {
        */weft-*.rcgu.o(.rodata..Lanon* .rodata.anon*)
        *libencoding_rs-*.rlib:*(.rodata.*data*)
        *libclap*.rlib:*(.rodata..L* .rodata.anon* .rodata._*)
        *libunicode*.rlib:*(.rodata..L* .rodata.anon* .rodata._*)
        *libcrc32fast-*.rlib:*(.rodata._*)
        *libzmij-*.rlib:*(.rodata._*)
    }
} INSERT AFTER .rodata;
