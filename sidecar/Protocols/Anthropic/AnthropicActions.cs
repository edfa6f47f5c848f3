using Rein.Sidecar.Protocols.Services;

namespace Rein.Sidecar.Protocols.Anthropic;

/// <summary>What Anthropic offers besides the <c>llm.*</c> operations.</summary>
internal static class AnthropicActions
{
    private const string Rows = """
        GET     /messages/batches/{id}/results                batch.get            BatchResults
        GET     /messages/batches                             batch.list
        POST    /messages/batches                             batch.create         Batch
        GET     /messages/batches/{id}/{part*}                batch.get
        POST    /messages/batches/{id}/cancel                 batch.cancel
        DELETE  /messages/batches/{id}                        batch.delete
        POST    /sessions                                     session.run          Hidden
        POST    /sessions/{id}/events                         session.run          Hidden
        POST    /deployments                                  deployment.run       Hidden
        POST    /deployments/{id}                             deployment.run       Hidden
        POST    /deployments/{id}/run                         deployment.run       Hidden
        POST    /deployments/{id}/unpause                     deployment.run       Hidden
        POST    /dreams                                       dream.create         Hidden
        GET     /files                                        file.list
        POST    /files                                        file.create
        GET     /files/{id}                                   file.get
        GET     /files/{id}/content                           file.download
        DELETE  /files/{id}                                   file.delete
        POST    /agents                                       request
        POST    /agents/{#}                                   request
        POST    /agents/{_}/archive                           request
        POST    /compliance/{_*}                              request
        POST    /deployments/{_}/archive                      request
        POST    /deployments/{_}/pause                        request
        POST    /dreams/{_}/archive                           request
        POST    /dreams/{_}/cancel                            request
        POST    /environments                                 request
        POST    /environments/{#}                             request
        POST    /environments/{_}/archive                     request
        POST    /environments/{_}/work/{_*}                   request
        POST    /memory_stores                                request
        POST    /memory_stores/{#}                            request
        POST    /memory_stores/{_}/archive                    request
        POST    /memory_stores/{_}/memories/{_*}              request
        POST    /memory_stores/{_}/memory_versions/{_}/redact request
        *       /organizations/{_*}                           request
        POST    /sessions/{#}                                 request
        POST    /sessions/{_}/archive                         request
        POST    /sessions/{_}/resources/{_*}                  request
        POST    /sessions/{_}/threads/{_}/archive             request
        POST    /skills                                       request
        POST    /skills/{_}/versions                          request
        POST    /tunnels/{_*}                                 request
        POST    /user_profiles/{_*}                           request
        POST    /vaults/{_*}                                  request
        POST    /oauth/{_*}                                   request
        POST    /api/event_logging/{_*}                       request
        POST    /api/eval/{_}                                 request
        POST    /api/claude_code/metrics                      request
        POST    /api/claude_cli_feedback                      request
        """;

    public static Service Api { get; } = new(new ActionTable("anthropic", Rows)) { HasAnyPrefix = true, Errors = AnthropicErrors.Of };
}
