using System.CommandLine;
using Rein.Cli.Targets;
using Rein.Operator.Face;

namespace Rein.Cli.Audit;

/// <summary>Gives a command the flags that say where the trail is, and opens it.</summary>
internal static class AuditLocation
{
    public static Command Bind(Command command, Func<ParseResult, AuditChain, CancellationToken, Task<int>> action)
    {
        command.Description += " The trail is one chain for all namespaces, so -n and -A change nothing.";
        var targets = new TargetOptions(command);
        command.SetAction(async (parsed, cancellationToken) =>
        {
            if (targets.StateDirectory(parsed) is { } state)
            {
                return await AuditChain.InFolderAsync(state, trail => action(parsed, trail, cancellationToken));
            }

            using var target = targets.Connect(parsed);
            var remote = new RemoteTrail(target);
            return await action(parsed, new AuditChain(remote, remote.PublicKeyAsync), cancellationToken);
        });
        return command;
    }
}
