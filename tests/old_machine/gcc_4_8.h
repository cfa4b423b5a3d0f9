/* Included before every file, so that today's GCC gives its version as 4.8 and lacks what that did. */
#pragma GCC system_header

#undef __GNUC__
#undef __GNUC_MINOR__
#define __GNUC__ 4
#define __GNUC_MINOR__ 8

#undef __has_include
#undef __has_include_next
#undef __has_attribute
#undef __has_c_attribute
#undef __has_builtin

/* Keywords and built-in functions become ordinary names, which nothing declares. */
#define _Atomic gcc_4_8_lacks_Atomic
#define _Generic gcc_4_8_lacks_Generic
#define _Thread_local gcc_4_8_lacks_Thread_local
#define __auto_type gcc_4_8_lacks_auto_type
#define __builtin_add_overflow gcc_4_8_lacks_add_overflow
#define __builtin_sub_overflow gcc_4_8_lacks_sub_overflow
#define __builtin_mul_overflow gcc_4_8_lacks_mul_overflow

/* For an old compiler glibc defines these types itself, so they must not be keywords. */
#define _Float32 glibc_Float32
#define _Float32x glibc_Float32x
#define _Float64 glibc_Float64
#define _Float64x glibc_Float64x
#define _Float128 glibc_Float128
