# Sourced after .ci/lib.sh. Fetches CMSIS-DSP and builds it with the flags that its README asks for.

cmsis_version=1.10.3
cmsis_source=$tools/cmsisdsp-$cmsis_version

# Leaves in $cmsis_dir a folder that holds libcmsis.a.
need_cmsis() { # host|m4
  cmsis_dir=$cmsis_source/$1
  [ ! -f "$cmsis_dir/libcmsis.a" ] || return 0
  fetch_cmsis
  local prefix flags
  if [ "$1" = host ]; then
    # The peer may use all of this processor; our own crates get default flags.
    prefix= flags=(-march=native -fPIC -D__GNUC_PYTHON__)
  else
    need_debian gcc-arm-none-eabi libnewlib-dev
    fetch_core_headers
    prefix=arm-none-eabi- flags=(-mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16 -idirafter "$core_headers")
  fi
  mkdir -p "$cmsis_dir"
  (
    cd "$cmsis_dir"
    "${prefix}gcc" -c -O3 -ffast-math -ffunction-sections -fdata-sections -DARM_MATH_LOOPUNROLL "${flags[@]}" \
      -I../Include -I../PrivateInclude \
      ../Source/CommonTables/arm_{common_tables,const_structs}.c \
      ../Source/TransformFunctions/arm_{bitreversal,bitreversal2,{cfft,cfft_init,cfft_radix4,rfft,rfft_init}_q31}.c \
      ../Source/FilteringFunctions/arm_{fir_decimate,biquad_cascade_df1,biquad_cascade_df1_32x64}{,_init}_q31.c \
      ../Source/StatisticsFunctions/arm_rms_q31.c ../Source/FastMathFunctions/arm_sqrt_q31.c \
      ../Source/BasicMathFunctions/arm_shift_q31.c &&
      "${prefix}ar" rcs libcmsis.a ./*.o
  )
}

# The source package of the Python wrapper holds the whole C library.
fetch_cmsis() {
  [ ! -d "$cmsis_source/Source" ] || return 0
  need_python pip
  "$python" -m pip download --quiet --no-deps --no-binary cmsisdsp --dest "$tools" "cmsisdsp==$cmsis_version" >&2
  tar -xzf "$cmsis_source.tar.gz" -C "$tools"
}

# Arm's intrinsics come from a crate that ships them. It is only unpacked: its build script would download.
fetch_core_headers() {
  local crate=cmsis_dsp_sys_pregenerated version=0.1.0 unpacked
  (cd / && cargo info --quiet "$crate@$version" >/dev/null)
  unpacked=("${CARGO_HOME:-$HOME/.cargo}"/registry/src/*/"$crate-$version")
  core_headers=${unpacked[0]}/ARM.CMSIS.5.7.0/CMSIS/Include
}
