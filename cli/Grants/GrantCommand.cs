using System.CommandLine;
using Rein.Cli.Grants.OAuth;
using Rein.Cli.Terminal;
using Rein.Common;
using Rein.Operator.Face.Grants;

namespace Rein.Cli.Grants;

internal static class GrantCommand
{
    public static Command Create()
    {
        var stores = new StoreOptions();
        var target = new TargetOptions();
        var name = new Argument<string?>("name")
        {
            Description = "The grant's name. A built-in connector's name, such as openai, needs no --host.",
            Arity = ArgumentArity.ZeroOrOne,
        };

        var command = new Command("grant", "Give agents a token that they never see. It is asked for, or read from standard input.")
        {
            name, OAuthCommand.Create(stores), CreateList(stores), CreateRevoke(stores),
        };
        target.AddTo(command);
        stores.AddTo(command);
        command.SetAction(async (parsed, _) =>
        {
            var named = parsed.GetValue(name) ?? throw new UserException("Name the grant, as in 'rein grant openai'. See rein grant --help.");
            using var store = stores.Open(parsed);
            var grant = target.Begin(parsed, named, store);
            await store.CheckAsync(grant);
            grant.UseToken(await SecretPrompt.ReadAsync($"Token for {grant.Name}"));
            await SaveAsync(grant, store);
        });
        return command;
    }

    public static async Task SaveAsync(Grant grant, IGrantStore store)
    {
        await store.SaveAsync(grant);
        var target = grant.Terms.Connector ?? string.Join(',', grant.Terms.Hosts ?? []);
        var agents = grant.Terms.Agents is { } named ? string.Join(", ", named) : "every agent";
        Messages.Say($"Granted '{grant.Name}' to {agents}, for {target}. It is kept in {store.Place}.");
    }

    private static Command CreateList(StoreOptions stores)
    {
        var command = new Command("list", "List grants, without their values.");
        command.SetAction(async (parsed, _) =>
        {
            using var store = stores.Open(parsed);
            if (await store.ListAsync() is [_, ..] grants)
            {
                GrantTable.Print(grants);
            }
            else
            {
                Messages.Say($"No grants in {store.Place}.");
            }
        });
        return command;
    }

    private static Command CreateRevoke(StoreOptions stores)
    {
        var name = new Argument<string>("name") { Description = "The grant's name." };
        var command = new Command("revoke", "Delete a grant, which takes it from every agent.") { name };
        command.SetAction(async (parsed, _) =>
        {
            using var store = stores.Open(parsed);
            var grant = parsed.GetRequiredValue(name);
            if (!ResourceNames.IsValid(grant) || !await store.RevokeAsync(grant))
            {
                throw new UserException($"There is no grant '{grant}' in {store.Place}. See rein grant list.");
            }

            Messages.Say($"Revoked '{grant}'. If the token may have leaked, revoke it at its provider too.");
        });
        return command;
    }
}
