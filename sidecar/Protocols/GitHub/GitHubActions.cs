using Rein.Sidecar.Protocols.Services;

namespace Rein.Sidecar.Protocols.GitHub;

/// <summary>GitHub's REST API. Only reads end in get, list or search, which is what the <c>github-readonly</c> pack goes by.</summary>
internal static class GitHubActions
{
    public static Service Api { get; } = new(new ActionTable("github", Rows))
    {
        ValueOf = (name, text) => name is ["number" or "id" or "page" or "per_page"] ? Service.Number(text) : text,

        // A repository or an organization can also be named by its id, as in the links to further pages.
        Unalias = path => path switch
        {
            ["repositories", var id, .. var rest] => ["repos", "", id, .. rest],
            ["organizations", var id, "team", var team, .. var rest] => ["orgs", id, "teams", team, .. rest],
            ["organizations", .. var rest] => ["orgs", .. rest],
            _ => path,
        },
    };

    public static Service Uploads { get; } = Api with
    {
        Table = new ActionTable("github", "POST /repos/{owner}/{repo}/releases/{id}/assets release_asset.create"),
        TakesFiles = true,
    };

    /// <summary>github.com itself. Git's own requests are recognised before this.</summary>
    public static Service Site { get; } = new(new ActionTable("github", """
        GET,HEAD  /{owner}/{repo}/archive/{ref*}              archive.get
        GET,HEAD  /{owner}/{repo}/raw/{path*}                 content.get
        GET,HEAD  /{owner}/{repo}/releases/download/{path*}   release_asset.get
        """))
    {
        TakesForms = true,
    };

    private const string Rows = """
        GET       /user                                                       user.get
        GET       /users/{username}                                           user.get
        GET       /rate_limit                                                 rate_limit.get
        GET       /orgs/{org}                                                 organization.get
        GET       /orgs/{org}/members                                         member.list
        PUT       /orgs/{org}/memberships/{username}                          member.add
        DELETE    /orgs/{org}/memberships/{username}                          member.remove
        DELETE    /orgs/{org}/members/{username}                              member.remove
        GET       /search/code                                                code.search
        GET       /search/commits                                             commit.search
        GET       /search/issues                                              issue.search
        GET       /search/repositories                                        repository.search
        GET       /search/users                                               user.search

        GET       /user/repos                                                 repository.list
        GET       /users/{owner}/repos                                        repository.list
        GET       /orgs/{owner}/repos                                         repository.list
        POST      /user/repos                                                 repository.create
        POST      /orgs/{owner}/repos                                         repository.create
        POST      /repos/{template_owner}/{template_repo}/generate            repository.create
        GET       /repos/{owner}/{repo}                                       repository.get
        PATCH,POST /repos/{owner}/{repo}                                      repository.update
        DELETE    /repos/{owner}/{repo}                                       repository.delete
        POST      /repos/{owner}/{repo}/forks                                 repository.fork
        POST      /repos/{owner}/{repo}/transfer                              repository.transfer
        POST      /repos/{owner}/{repo}/dispatches                            repository.dispatch
        GET       /repos/{owner}/{repo}/collaborators                         collaborator.list
        PUT       /repos/{owner}/{repo}/collaborators/{username}              collaborator.add
        DELETE    /repos/{owner}/{repo}/collaborators/{username}              collaborator.remove
        POST      /repos/{owner}/{repo}/keys                                  deploy_key.create
        GET       /repos/{owner}/{repo}/hooks                                 webhook.list
        POST      /repos/{owner}/{repo}/hooks                                 webhook.create
        PATCH,POST /repos/{owner}/{repo}/hooks/{id}                           webhook.update
        PATCH     /repos/{owner}/{repo}/hooks/{id}/config                     webhook.update
        DELETE    /repos/{owner}/{repo}/hooks/{id}                            webhook.delete

        GET       /issues                                                     issue.list
        GET       /repos/{owner}/{repo}/issues                                issue.list
        POST      /repos/{owner}/{repo}/issues                                issue.create
        GET       /repos/{owner}/{repo}/issues/comments                       issue.comment.list
        GET       /repos/{owner}/{repo}/issues/comments/{id}                  issue.comment.get
        PATCH,POST /repos/{owner}/{repo}/issues/comments/{id}                 issue.comment.update
        DELETE    /repos/{owner}/{repo}/issues/comments/{id}                  issue.comment.delete
        GET       /repos/{owner}/{repo}/issues/events                         issue.event.list
        GET       /repos/{owner}/{repo}/issues/{number}                       issue.get
        PATCH,POST /repos/{owner}/{repo}/issues/{number}                      issue.update
        GET       /repos/{owner}/{repo}/issues/{number}/comments              issue.comment.list
        POST      /repos/{owner}/{repo}/issues/{number}/comments              issue.comment.create
        GET       /repos/{owner}/{repo}/issues/{number}/labels                issue.label.list
        POST,PUT  /repos/{owner}/{repo}/issues/{number}/labels                issue.label.add
        DELETE    /repos/{owner}/{repo}/issues/{number}/labels/{name*}        issue.label.remove
        POST      /repos/{owner}/{repo}/issues/{number}/assignees             issue.assign
        PUT       /repos/{owner}/{repo}/issues/{number}/lock                  issue.lock
        GET       /repos/{owner}/{repo}/labels                                label.list
        POST      /repos/{owner}/{repo}/labels                                label.create

        GET       /repos/{owner}/{repo}/pulls                                 pull_request.list
        POST      /repos/{owner}/{repo}/pulls                                 pull_request.create
        GET       /repos/{owner}/{repo}/pulls/comments                        pull_request.comment.list
        GET       /repos/{owner}/{repo}/pulls/{number}                        pull_request.get
        PATCH,POST /repos/{owner}/{repo}/pulls/{number}                       pull_request.update
        PUT       /repos/{owner}/{repo}/pulls/{number}/merge                  pull_request.merge
        PUT       /repos/{owner}/{repo}/pulls/{number}/merge-async            pull_request.merge
        PUT       /repos/{owner}/{repo}/pulls/{number}/update-branch          pull_request.update_branch
        GET       /repos/{owner}/{repo}/pulls/{number}/files                  pull_request.file.list
        GET       /repos/{owner}/{repo}/pulls/{number}/commits                pull_request.commit.list
        GET       /repos/{owner}/{repo}/pulls/{number}/comments               pull_request.comment.list
        POST      /repos/{owner}/{repo}/pulls/{number}/comments               pull_request.comment.create
        POST      /repos/{owner}/{repo}/pulls/{number}/comments/{id}/replies  pull_request.comment.create
        GET       /repos/{owner}/{repo}/pulls/{number}/reviews                pull_request.review.list
        POST      /repos/{owner}/{repo}/pulls/{number}/reviews                pull_request.review.create
        POST      /repos/{owner}/{repo}/pulls/{number}/reviews/{id}/events    pull_request.review.create
        POST      /repos/{owner}/{repo}/pulls/{number}/requested_reviewers    pull_request.review.request

        GET,HEAD  /repos/{owner}/{repo}/contents/{path*}                      content.get
        PUT       /repos/{owner}/{repo}/contents/{path*}                      content.write
        DELETE    /repos/{owner}/{repo}/contents/{path*}                      content.delete
        GET       /repos/{owner}/{repo}/readme                                content.get
        GET       /repos/{owner}/{repo}/tarball/{ref*}                        archive.get
        GET       /repos/{owner}/{repo}/zipball/{ref*}                        archive.get
        GET       /repos/{owner}/{repo}/commits                               commit.list
        GET       /repos/{owner}/{repo}/commits/{ref+}/check-runs             check.list
        GET       /repos/{owner}/{repo}/commits/{ref*}                        commit.get
        GET       /repos/{owner}/{repo}/compare/{range*}                      comparison.get
        POST      /repos/{owner}/{repo}/statuses/{sha}                        status.create
        GET       /repos/{owner}/{repo}/tags                                  tag.list
        GET       /repos/{owner}/{repo}/branches                              branch.list
        PUT,PATCH,POST /repos/{owner}/{repo}/branches/{branch+}/protection/{part*} branch.protect
        DELETE    /repos/{owner}/{repo}/branches/{branch+}/protection/{part*} branch.unprotect
        POST      /repos/{owner}/{repo}/rulesets                              branch.protect
        PUT       /repos/{owner}/{repo}/rulesets/{id}                         branch.protect
        DELETE    /repos/{owner}/{repo}/rulesets/{id}                         branch.unprotect
        GET       /repos/{owner}/{repo}/branches/{branch*}                    branch.get
        POST      /repos/{owner}/{repo}/merges                                branch.merge
        POST      /repos/{owner}/{repo}/merge-upstream                        branch.merge
        GET       /repos/{owner}/{repo}/git/ref/{ref*}                        ref.get
        GET       /repos/{owner}/{repo}/git/refs/{ref*}                       ref.get
        POST      /repos/{owner}/{repo}/git/refs                              ref.create
        PATCH,POST /repos/{owner}/{repo}/git/refs/{ref*}                      ref.update
        DELETE    /repos/{owner}/{repo}/git/refs/{ref*}                       ref.delete
        GET       /repos/{owner}/{repo}/git/trees/{sha*}                      tree.get
        POST      /repos/{owner}/{repo}/git/trees                             tree.create
        GET       /repos/{owner}/{repo}/git/blobs/{sha}                       blob.get
        POST      /repos/{owner}/{repo}/git/blobs                             blob.create
        POST      /repos/{owner}/{repo}/git/commits                           commit.create

        GET       /repos/{owner}/{repo}/releases                              release.list
        POST      /repos/{owner}/{repo}/releases                              release.create
        POST      /repos/{owner}/{repo}/releases/generate-notes               release.draft_notes
        GET       /repos/{owner}/{repo}/releases/{id*}                        release.get
        PATCH,POST /repos/{owner}/{repo}/releases/{id}                        release.update
        DELETE    /repos/{owner}/{repo}/releases/{id}                         release.delete
        POST      /repos/{owner}/{repo}/deployments                           deployment.create
        GET       /repos/{owner}/{repo}/actions/workflows                     workflow.list
        POST      /repos/{owner}/{repo}/actions/workflows/{workflow}/dispatches  workflow.dispatch
        GET       /repos/{owner}/{repo}/actions/runs                          workflow_run.list
        GET       /repos/{owner}/{repo}/actions/runs/{id}/{part*}             workflow_run.get
        POST      /repos/{owner}/{repo}/actions/runs/{id}/cancel              workflow_run.cancel
        POST      /repos/{owner}/{repo}/actions/runs/{id}/force-cancel        workflow_run.cancel
        POST      /repos/{owner}/{repo}/actions/runs/{id}/rerun               workflow_run.rerun
        POST      /repos/{owner}/{repo}/actions/runs/{id}/rerun-failed-jobs   workflow_run.rerun
        POST      /repos/{owner}/{repo}/actions/jobs/{job}/rerun              workflow_run.rerun
        GET       /repos/{owner}/{repo}/actions/secrets                       secret.list
        PUT       /repos/{owner}/{repo}/environments/{environment}/secrets/{name}  secret.write
        DELETE    /repos/{owner}/{repo}/environments/{environment}/secrets/{name}  secret.delete
        GET       /gists                                                      gist.list
        POST      /gists                                                      gist.create
        GET       /gists/public                                               gist.list
        GET       /gists/starred                                              gist.list
        GET       /gists/{gist}                                               gist.get
        PATCH,POST /gists/{gist}                                              gist.update
        DELETE    /gists/{gist}                                               gist.delete
        PUT             /repos/{owner}/{repo}/{_}/secrets/{name}                           secret.write
        DELETE          /repos/{owner}/{repo}/{_}/secrets/{name}                           secret.delete
        PUT             /orgs/{owner}/{_}/secrets/{name}                                   secret.write
        DELETE          /orgs/{owner}/{_}/secrets/{name}                                   secret.delete
        PUT,DELETE      /orgs/{owner}/{_}/secrets/{name}/repositories/{_*}                 secret.write
        PUT             /user/codespaces/secrets/{name}                                    secret.write
        DELETE          /user/codespaces/secrets/{name}                                    secret.delete
        PUT,DELETE      /user/codespaces/secrets/{name}/repositories/{_*}                  secret.write
        POST            /orgs/{owner}/hooks                                                webhook.create
        PATCH,POST      /orgs/{owner}/hooks/{id}                                           webhook.update
        PATCH           /orgs/{owner}/hooks/{id}/config                                    webhook.update
        PATCH           /app/hook/config                                                   webhook.update
        DELETE          /orgs/{owner}/hooks/{id}                                           webhook.delete
        POST            /orgs/{owner}/rulesets                                             branch.protect
        PUT             /orgs/{owner}/rulesets/{id}                                        branch.protect
        DELETE          /orgs/{owner}/rulesets/{id}                                        branch.unprotect
        POST            /orgs/{org}/invitations                                            member.add
        PUT             /orgs/{org}/teams/{team}/memberships/{username}                    member.add
        PUT             /teams/{team}/memberships/{username}                               member.add
        PUT             /teams/{team}/members/{username}                                   member.add
        DELETE          /orgs/{org}/teams/{team}/memberships/{username}                    member.remove
        DELETE          /teams/{team}/memberships/{username}                               member.remove
        DELETE          /teams/{team}/members/{username}                                   member.remove
        PUT             /orgs/{org}/outside_collaborators/{username}                       member.remove
        DELETE          /orgs/{org}/outside_collaborators/{username}                       collaborator.remove
        PUT             /orgs/{org}/teams/{team}/repos/{owner}/{repo}                      collaborator.add
        PUT             /teams/{team}/repos/{owner}/{repo}                                 collaborator.add
        PATCH           /repos/{owner}/{repo}/invitations/{id}                             collaborator.add
        DELETE          /orgs/{org}/teams/{team}/repos/{owner}/{repo}                      collaborator.remove
        DELETE          /teams/{team}/repos/{owner}/{repo}                                 collaborator.remove
        POST            /user/keys                                                         deploy_key.create
        POST            /repos/{owner}/{repo}/branches/{branch+}/rename                    ref.update
        POST            /repos/{owner}/{repo}/security-advisories/{id}/forks               repository.fork
        POST            /repos/{owner}/{repo}/pages/deployments                            deployment.create
        POST            /repos/{owner}/{repo}/pulls/{number}/requested_reviewers/rerequest pull_request.review.request
        POST            /repos/{owner}/{repo}/releases/{id}/assets                         release_asset.create
        POST            /gists/{gist}/forks                                                gist.create
        POST            /repos/{owner}/{repo}/code-scanning/alerts/{_}/autofix/commits     content.write
        PUT,PATCH       /repos/{owner}/{repo}/import                                       content.write
        POST            /user/codespaces/{_}/publish                                       repository.create
        POST            /user/codespaces/{_}/exports                                       ref.create
        """;
}
