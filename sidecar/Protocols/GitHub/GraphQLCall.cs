using System.Text.Json;
using System.Text.Json.Nodes;
using GraphQLParser;
using GraphQLParser.AST;
using GraphQLParser.Exceptions;
using Rein.Sidecar.Core.Verdicts;
using Rein.Sidecar.Governance.Calls;
using Rein.Sidecar.Governance.Rules;
using Rein.Sidecar.Io.Bodies;
using Rein.Sidecar.Protocols.Http;

namespace Rein.Sidecar.Protocols.GitHub;

/// <summary>A request to GitHub's GraphQL API. A mutation is also the REST action that does the same, so that one rule covers both.</summary>
internal sealed class GraphQLCall(Exchange exchange, RuleGate rules) : ProtocolCall(exchange)
{
    public const string Query = "github.graphql.query";
    public const string Mutation = "github.graphql.mutation";

    /// <summary>A token of one letter takes about a hundred bytes in the parser's tree.</summary>
    private const int MaxTokens = 100_000;

    private static readonly Dictionary<string, string> Equivalents = new()
    {
        ["createIssue"] = "github.issue.create",
        ["updateIssue"] = "github.issue.update",
        ["closeIssue"] = "github.issue.update",
        ["reopenIssue"] = "github.issue.update",
        ["addComment"] = "github.issue.comment.create",
        ["updateIssueComment"] = "github.issue.comment.update",
        ["deleteIssueComment"] = "github.issue.comment.delete",
        ["addLabelsToLabelable"] = "github.issue.label.add",
        ["removeLabelsFromLabelable"] = "github.issue.label.remove",
        ["createPullRequest"] = "github.pull_request.create",
        ["updatePullRequest"] = "github.pull_request.update",
        ["closePullRequest"] = "github.pull_request.update",
        ["mergePullRequest"] = "github.pull_request.merge",
        ["enablePullRequestAutoMerge"] = "github.pull_request.merge",
        ["enqueuePullRequest"] = "github.pull_request.merge",
        ["addPullRequestReview"] = "github.pull_request.review.create",
        ["submitPullRequestReview"] = "github.pull_request.review.create",
        ["mergeBranch"] = "github.branch.merge",
        ["createBranchProtectionRule"] = "github.branch.protect",
        ["updateBranchProtectionRule"] = "github.branch.protect",
        ["deleteBranchProtectionRule"] = "github.branch.unprotect",
        ["createCommitOnBranch"] = "github.content.write",
        ["createRef"] = "github.ref.create",
        ["updateRef"] = "github.ref.update",
        ["updateRefs"] = "github.ref.update",
        ["deleteRef"] = "github.ref.delete",
        ["createRepository"] = "github.repository.create",
        ["updateRepository"] = "github.repository.update",
        ["archiveRepository"] = "github.repository.update",
        ["createDeployment"] = "github.deployment.create",
        ["reopenPullRequest"] = "github.pull_request.update",
        ["updatePullRequestBranch"] = "github.pull_request.update_branch",
        ["revertPullRequest"] = "github.pull_request.create",
        ["requestReviews"] = "github.pull_request.review.request",
        ["requestReviewsByLogin"] = "github.pull_request.review.request",
        ["addPullRequestReviewComment"] = "github.pull_request.comment.create",
        ["addPullRequestReviewThread"] = "github.pull_request.comment.create",
        ["addPullRequestReviewThreadReply"] = "github.pull_request.comment.create",
        ["addAssigneesToAssignable"] = "github.issue.assign",
        ["replaceActorsForAssignable"] = "github.issue.assign",
        ["clearLabelsFromLabelable"] = "github.issue.label.remove",
        ["lockLockable"] = "github.issue.lock",
        ["createLabel"] = "github.label.create",
        ["createLinkedBranch"] = "github.ref.create",
        ["cloneTemplateRepository"] = "github.repository.create",
        ["unarchiveRepository"] = "github.repository.update",
        ["createRepositoryRuleset"] = "github.branch.protect",
        ["updateRepositoryRuleset"] = "github.branch.protect",
        ["deleteRepositoryRuleset"] = "github.branch.unprotect",
        ["deleteLinkedBranch"] = "github.ref.delete",
        ["removeOutsideCollaborator"] = "github.collaborator.remove",
        ["updateTeamsRepository"] = "github.collaborator.add",
        ["rerequestReviews"] = "github.pull_request.review.request",
        ["convertPullRequestToDraft"] = "github.pull_request.update",
        ["markPullRequestReadyForReview"] = "github.pull_request.update",
        ["archivePullRequest"] = "github.pull_request.update",
        ["convertProjectCardNoteToIssue"] = "github.issue.create",
        ["convertProjectV2DraftIssueItemToIssue"] = "github.issue.create",
        ["transferIssue"] = "github.issue.update",
        ["startRepositoryMigration"] = "github.repository.create",
        ["addEnterpriseOrganizationMember"] = "github.member.add",
        ["removeEnterpriseMember"] = "github.member.remove",
    };

    public static IEnumerable<string> Actions => Equivalents.Values.Concat([Query, Mutation]).Distinct();

    public static string? EquivalentOf(string mutation) => Equivalents.GetValueOrDefault(mutation);

    public override async ValueTask<Refusal?> JudgeAsync()
    {
        await Exchange.LoadBodyAsync();
        List<string> mutations;
        try
        {
            mutations = Exchange.Target.Query.Length <= 1
                ? MutationsIn(Exchange.Body.Json.Root)
                : throw new InvalidDataException("it has a query string beside its GraphQL body");
        }
        catch (InvalidDataException error)
        {
            return Exchange.IsGoverned ? Refusal.Unreadable("request", error.Message) : Exchange.JudgeAction(GitHubActions.Api.Table.Generic);
        }

        string[] actions = mutations is [] ? [Query] : [Mutation, .. mutations.Select(EquivalentOf).OfType<string>().Distinct()];
        var refusal = actions.Select(Exchange.JudgeAction).FirstOrDefault(denial => denial is not null);
        foreach (var action in actions)
        {
            using var operation = new Operation(action)
                .Add("mutations", new JsonArray([.. mutations.Select(name => (JsonNode)name)]).ToUtf8())
                .AddMembers(Exchange.Body.Json.Root, Exchange.Body.Json, except: ["mutations"]);
            refusal ??= await rules.JudgeAsync(Exchange.Inspection, operation, Exchange.Ended);
        }

        Exchange.Body.SaveEdits();
        return refusal;
    }

    /// <summary>Those of every operation in the document, whichever of them <c>operationName</c> picks.</summary>
    public static List<string> MutationsIn(JsonElement request)
    {
        var document = Parse(request.Get("query").Text ?? throw new InvalidDataException("it has no GraphQL query"));
        var fragments = document.Definitions.OfType<GraphQLFragmentDefinition>().ToLookup(fragment => fragment.FragmentName.Name.StringValue);
        var spread = new HashSet<string>();
        var names = new List<string>();
        var pending = new Queue<GraphQLSelectionSet>(
            document.Definitions.OfType<GraphQLOperationDefinition>()
                .Where(each => each.Operation == OperationType.Mutation)
                .Select(each => each.SelectionSet));

        while (pending.TryDequeue(out var selections))
        {
            foreach (var selection in selections.Selections)
            {
                switch (selection)
                {
                    case GraphQLField field:
                        names.Add(field.Name.StringValue);
                        break;

                    case GraphQLInlineFragment inline:
                        pending.Enqueue(inline.SelectionSet);
                        break;

                    case GraphQLFragmentSpread { FragmentName.Name.StringValue: var name } when spread.Add(name):
                        fragments[name].ToList().ForEach(fragment => pending.Enqueue(fragment.SelectionSet));
                        break;
                }
            }
        }

        return names;
    }

    private static GraphQLDocument Parse(string query)
    {
        try
        {
            if (query.Length > MaxTokens && HasTooManyTokens(query))
            {
                throw new InvalidDataException($"its GraphQL has more than {MaxTokens} tokens");
            }

            return Parser.Parse(query, new ParserOptions { Ignore = IgnoreOptions.All });
        }
        catch (Exception error) when (error is GraphQLParserException or IndexOutOfRangeException)
        {
            // The library fails the second way as it words an error in text that has a bare CR.
            throw new InvalidDataException("its GraphQL does not parse");
        }
    }

    private static bool HasTooManyTokens(string query)
    {
        var token = Lexer.Lex(query);
        for (var count = 0; count < MaxTokens && token.Kind != TokenKind.EOF; count++)
        {
            token = Lexer.Lex(query, token.End);
        }

        return token.Kind != TokenKind.EOF;
    }
}
