"""One made-up shop of three jobs and two machines, in each benchmark layout."""

TIMES = [(5, 9), (8, 3), (4, 7)]
PLAIN = "3\n2\n5\t9\t\n8\t3\t\n4\t7\t\n"
PAIRED = "3 2\n 0 5 1 9\n 0 8 1 3\n 0 4 1 7\n"
TAILLARD = """number of jobs, number of machines, initial seed, upper bound and lower bound :
   3   2   12345   23   23
processing times :
 5 8 4
 9 3 7
"""
_FIRST, _SECOND = "0 1 2\n3 0 4\n5 6 0\n", "0 11 12\n13 0 14\n15 16 0\n"
SDST = PLAIN + _FIRST + _SECOND
RUIZ = f"{PAIRED}SSD\nM0\n{_FIRST}M1\n{_SECOND}"
GROUPS = """Factories 2
Families 2
Machines 2
SetupType 1

Number of Jobs in each Family
2 1

Jobs in each Family
0 2
1

Total number of jobs
3

Processing times of jobs
5 9
8 3
4 7

Setup times between Families
On machine 1
1 2
3 4
On machine 2
11 12
13 14
"""
LAYOUTS = {"plain": PLAIN, "paired": PAIRED, "taillard": TAILLARD, "sdst": SDST, "ruiz": RUIZ, "groups": GROUPS}
