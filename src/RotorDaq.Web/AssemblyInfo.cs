using System.Runtime.CompilerServices;

[assembly: InternalsVisibleTo("rotordaq")]
