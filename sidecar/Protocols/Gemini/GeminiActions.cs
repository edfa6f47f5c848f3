using Rein.Sidecar.Protocols.Services;

namespace Rein.Sidecar.Protocols.Gemini;

/// <summary>What Google offers besides the <c>llm.*</c> operations.</summary>
internal static class GeminiActions
{
    private const string Rows = """
        POST    /models/{model}:batchGenerateContent          batch.create         Batch
        POST    /models/{model}:predict                       media.generate       Named
        POST    /models/{model}:predictLongRunning            media.generate       Video
        POST    /interactions                                 interaction.create   Hidden
        POST    /triggers                                     trigger.run          Hidden
        PATCH   /triggers/{id}                                trigger.run          Hidden
        POST    /triggers/{id}/executions                     trigger.run          Hidden
        POST    /cachedContents                               cache.create         Hidden
        GET     /cachedContents/{id*}                         cache.get
        DELETE  /cachedContents/{id}                          cache.delete
        GET     /files                                        file.list
        POST    /files                                        file.create
        GET     /files/{id}                                   file.get
        DELETE  /files/{id}                                   file.delete
        GET     /batches/{id}                                 request              BatchNews
        POST    /models/{model}:asyncBatchEmbedContent        request              Hidden
        POST    /batchPredictionJobs                          request              Hidden
        POST    /decisions                                    request              Hidden
        POST    /auth_tokens                                  request              Hidden
        POST    /interactions/{_}/auth_tokens                 request              Hidden
        POST    /tuningJobs                                   request              Unmeasured
        POST    /tunedModels                                  request              Unmeasured
        POST    /tuningJobs:validateReinforcementTuningReward request              Hidden
        POST    /{_}:cancel                                   request
        POST    /{_}:computeTokens                            request
        POST    /{_}:fetchPredictOperation                    request
        POST    /{_}:importFile                               request
        POST    /{_}:uploadToFileSearchStore                  request
        POST    /files:register                               request
        POST    /fileSearchStores                             request
        POST    /interactions/{_}/cancel                      request
        POST    /agents                                       request
        POST    /voices                                       request
        *       /credentials/{_*}                             request
        *       /environments/{_*}                            request
        *       /webhooks/{_*}                                request
        PATCH   /cachedContents/{_}                           request
        PATCH   /tunedModels/{_}                              request
        PATCH   /models/{_}                                   request
        """;

    public static Service Api { get; } = new(new ActionTable("google", Rows)) { HasAnyPrefix = true, Errors = GeminiErrors.Of };
}
