# HiGHS compiles with -mpopcnt wherever the compiler knows the flag, and the first x86-64 processors lack POPCNT.
set(COMPILER_SUPPORTS_POPCNT OFF CACHE INTERNAL "")
