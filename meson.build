project(
  'fanfold',
  'c',
  meson_version: '>=1.4',
  default_options: ['c_std=gnu11', 'warning_level=2'],
)

if host_machine.system() == 'windows'
  # Python does not search the PATH for the libraries that an extension needs.
  add_project_link_arguments(meson.get_compiler('c').get_supported_link_arguments('-static-libgcc'), language: 'c')
endif

py = import('python').find_installation(pure: false)
package = py.get_install_dir() / 'fanfold'

foreach name : ['__init__.py', '__main__.py', 'py.typed', 'testing.py', 'translated.py']
  py.install_sources('src/fanfold' / name, subdir: 'fanfold')
endforeach
foreach folder : ['emulation', 'fortran_original', 'harness', 'language', 'ports', 'pywrap', 'support', 'translation']
  install_subdir(
    folder,
    install_dir: package,
    install_tag: 'python-runtime',
    exclude_files: ['meson.build', 'native/meson.build', 'README.md'],
    exclude_directories: ['csrc', '__pycache__'],
  )
endforeach

subdir('emulation')

# Compiled FORTRAN runs in a child process that needs POSIX.
wants_fortran = get_option('fortran').require(
  host_machine.system() != 'windows',
  error_message: 'Running by gfortran needs Linux or macOS.',
)
if add_languages('fortran', native: false, required: wants_fortran)
  fortran = meson.get_compiler('fortran')
  problem = ''
  if fortran.get_id() != 'gcc'
    # The flags, and the glue that stands in for libgfortran's input and output, suit no other compiler.
    problem = 'The Fortran compiler @0@ is @1@, not gfortran'.format(' '.join(fortran.cmd_array()), fortran.get_id())
    remedy = 'set FC to gfortran'
  elif run_command(py, '-c', 'import f90wrap', check: false).returncode() != 0
    problem = 'f90wrap is not installed'
    remedy = 'type pip install "f90wrap>=0.3,<0.4"'
  endif
  if problem == ''
    subdir('pywrap/native')
  elif wants_fortran.enabled()
    error(f'@problem@: @remedy@.')
  else
    warning(f'@problem@, so the five programs are not compiled. To have them, @remedy@.')
  endif
endif
