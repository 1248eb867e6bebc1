c = meson.get_compiler('c')
if not c.has_type('__int128')
  error('fanfold needs gcc or clang for a 64-bit processor. On Windows, install MinGW-w64 and set CC to gcc.')
endif
kernel_headers = include_directories('csrc')
# The host's floating point must be evaluated as written: it is gfortran's arithmetic.
kernel_flags = ['-ffp-contract=off', '-fno-math-errno']
# The engine's steps end in tail calls, and move cells by halves: a vector load after two narrow stores would stall.
kernel_flags += c.get_supported_arguments('-foptimize-sibling-calls', '-fno-tree-slp-vectorize', '-mno-stv')

# The library functions, once for each precision.
function_constants = custom_target(
  input: 'csrc/multiprecision/function_constants.py',
  output: 'function_constants.h',
  command: [py, '@INPUT@', '@OUTPUT@'],
)
enclosers = []
foreach bits : ['64', '128', '256']
  enclosers += static_library(
    f'enclosers@bits@',
    'csrc/multiprecision/enclosers.c',
    function_constants,
    c_args: [kernel_flags, f'-DPRECISION=@bits@', f'-DENCLOSERS=enclosers@bits@'],
    include_directories: kernel_headers,
    gnu_symbol_visibility: 'hidden',
    pic: true,
  )
endforeach

kernel_sources = files(
  'csrc/generic_kernels.c',
  'csrc/integers.c',
  'csrc/modelled_library.c',
  'csrc/multiprecision/binary128.c',
  'csrc/multiprecision/binary128_conversion.c',
  'csrc/multiprecision/binary128_functions.c',
)
foreach name : [
  'cdc6400',
  'custom',
  'exact',
  'ge635',
  'ge635_library',
  'ibm1130',
  'ibm1130_library',
  'ibm1620',
  'ibm360',
  'ibm360_library/complex',
  'ibm360_library/errors',
  'ibm360_library/exponential',
  'ibm360_library/hyperbolic',
  'ibm360_library/inverse_trigonometric',
  'ibm360_library/powers',
  'ibm360_library/special',
  'ibm360_library/trigonometric',
  'ibm7094',
  'ibm7094_library/complex',
  'ibm7094_library/double',
  'ibm7094_library/exponential',
  'ibm7094_library/special',
  'ibm7094_library/trigonometric',
  'ieee',
  'positional',
  'univac1108',
]
  kernel_sources += files(f'csrc/machines/@name@.c')
endforeach

kernels = static_library(
  'kernels',
  kernel_sources,
  c_args: kernel_flags,
  include_directories: kernel_headers,
  link_with: enclosers,
  dependencies: c.find_library('m', required: false),
  gnu_symbol_visibility: 'hidden',
  pic: true,
)

# The array kernels, once for each instruction set that is chosen between at run time.
instruction_sets = {'portable': []}
core_flags = kernel_flags
# On Windows gcc does not align the stack for wide vectors (its bug 54412), so the assembler must allow for that.
unaligned = host_machine.system() == 'windows' and c.get_id() == 'gcc' ? ['-Wa,-muse-unaligned-vector-move'] : []
if host_machine.cpu_family() == 'x86_64' and c.has_multi_arguments('-mavx512vl', unaligned)
  instruction_sets += {
    'avx2': ['-mavx2'],
    'avx512': ['-mavx512f', '-mavx512bw', '-mavx512dq', '-mavx512vl', '-mprefer-vector-width=512'],
  }
  core_flags += '-DHAVE_X86_LANES'
endif
lanes = []
foreach name, flags : instruction_sets
  lanes += static_library(
    f'lanes_@name@',
    'csrc/simd/lanes.c',
    c_args: [kernel_flags, flags, unaligned, '-fno-trapping-math', f'-DLANES=@name@_lanes'],
    include_directories: kernel_headers,
    gnu_symbol_visibility: 'hidden',
    pic: true,
  )
endforeach

py.extension_module(
  '_core',
  'csrc/python/arrays.c',
  'csrc/python/constants.c',
  'csrc/python/enumerations.c',
  'csrc/python/kernel_calls.c',
  'csrc/python/module.c',
  'csrc/python/number.c',
  'csrc/python/number_types.c',
  'csrc/python/words.c',
  c_args: core_flags,
  include_directories: kernel_headers,
  link_with: [lanes, kernels],
  install: true,
  subdir: 'fanfold/emulation',
)

fast_path_sources = files(
  'csrc/io/compiled_calls.c',
  'csrc/io/fast_path_type.c',
  'csrc/io/formatted_read.c',
  'csrc/io/formatted_write.c',
  'csrc/io/number_input.c',
  'csrc/io/number_output.c',
  'csrc/io/planner.c',
  'csrc/io/statements.c',
  'csrc/io/unformatted.c',
)

py.extension_module(
  '_engine',
  'csrc/vm/op_memory.c',
  'csrc/trace/double_double.c',
  'csrc/vm/op_arithmetic.c',
  'csrc/vm/op_control.c',
  'csrc/vm/op_text.c',
  'csrc/vm/op_transfer.c',
  'csrc/python/words.c',
  fast_path_sources,
  'csrc/trace/error_attribution.c',
  'csrc/vm/link.c',
  'csrc/vm/superinstructions.c',
  'csrc/vm/vector_loops.c',
  'csrc/vm/module.c',
  'csrc/trace/lockstep.c',
  'csrc/calls/converter.c',
  'csrc/calls/direct_call.c',
  c_args: kernel_flags,
  include_directories: kernel_headers,
  link_with: kernels,
  install: true,
  subdir: 'fanfold/emulation',
)
