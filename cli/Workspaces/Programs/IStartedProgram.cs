using System.Diagnostics;

namespace Rein.Cli.Workspaces.Programs;

/// <summary>A program that runs, in a sandbox or not.</summary>
internal interface IStartedProgram : IDisposable
{
    /// <summary>Has the program's streams. To kill its tree is to end the program.</summary>
    Process Process { get; }

    /// <summary>Sends a signal to the program itself, unless it has ended.</summary>
    void Signal(int signal);

    /// <summary>Gives the exit code, as a shell would.</summary>
    Task<int> WaitAsync();
}
