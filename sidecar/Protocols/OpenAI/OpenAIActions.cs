using Rein.Sidecar.Protocols.Services;

namespace Rein.Sidecar.Protocols.OpenAI;

/// <summary>What OpenAI, and every provider that imitates it, offers besides the <c>llm.*</c> operations.</summary>
internal static class OpenAIActions
{
    private const string Rows = """
        POST    /agents/sessions/{_*}                         request              Hidden
        POST    /agents/automations/{_}/pause                 request
        POST    /agents/automations/{_*}                      request              Hidden
        POST    /agents/environments                          request
        POST    /agents/environments/{_}/files                request
        POST    /agents/environments/templates                request
        POST    /agents/environments/templates/{#}            request
        POST    /agents/history_stores                        request
        POST    /agents/history_stores/{#}                    request
        POST    /agents/memory_stores                         request
        POST    /agents/memory_stores/{#}                     request
        POST    /agents/memory_stores/{_}/notes               request
        POST    /agents/memory_stores/{_}/notes/{_}           request
        POST    /live/sessions/{_}/hangup                     request
        POST    /live/sessions/{_}/reject                     request
        POST    /live/{_*}                                    request              Hidden
        POST    /decisions                                    request              Hidden
        GET     /organization/{path*}                         organization.get
        *       /organization/{path*}                         organization.update
        POST    /images/generations                           image.generate       Image
        POST    /images/edits                                 image.edit           Image
        POST    /images/variations                            image.vary           Image
        POST    /audio/speech                                 audio.speak          Speech
        POST    /audio/transcriptions                         audio.transcribe     Transcription
        POST    /audio/translations                           audio.translate      Transcription
        POST    /videos                                       video.create         Video
        POST    /videos/edits                                 video.create         Video
        POST    /videos/extensions                            video.create         Video
        POST    /videos/{id}/remix                            video.create         Video
        GET     /videos/{id}/{part*}                          video.get
        POST    /moderations                                  moderation.create    Free
        POST    /rerank                                       rerank.create        Named
        DELETE  /models/{model}                               model.delete
        DELETE  /responses/{id}                               response.delete
        GET     /responses/{id}/input_items                   response.input.list
        POST    /conversations/{id}/items                     conversation.update  Stores
        GET     /conversations/{id}/{part*}                   conversation.get
        DELETE  /conversations/{id}                           conversation.delete
        POST    /conversations                                conversation.create  Stores

        GET     /vector_stores                                vector_store.list
        POST    /vector_stores                                vector_store.create
        GET     /vector_stores/{id}/{part*}                   vector_store.get
        DELETE  /vector_stores/{id}                           vector_store.delete
        POST    /vector_stores/{id}/search                    vector_store.search
        *       /vector_stores/{id}/{part*}                   vector_store.update
        POST    /containers                                   container.create     Rents
        GET     /containers/{id}/{part*}                      container.get
        *       /containers/{id}/{part*}                      container.update
        GET     /files                                        file.list
        POST    /files                                        file.create          Upload
        GET     /files/{id}                                   file.get
        GET     /files/{id}/content                           file.download
        DELETE  /files/{id}                                   file.delete
        POST    /uploads/{path*}                              upload.create

        GET     /batches                                      batch.list
        POST    /batches                                      batch.create         Batch
        GET     /batches/{id}                                 batch.get            BatchNews
        POST    /batches/{id}/cancel                          batch.cancel
        GET     /fine_tuning/jobs                             fine_tuning.list
        POST    /fine_tuning/jobs                             fine_tuning.create   Unmeasured
        GET     /fine_tuning/jobs/{id}/{part*}                fine_tuning.get
        POST    /fine_tuning/jobs/{id}/cancel                 fine_tuning.cancel
        POST    /evals/{id}/runs                              eval.run             Hidden
        POST    /fine_tuning/alpha/graders/run                eval.run             Hidden
        POST    /chatkit/sessions                             chatkit.connect      Hidden
        *       /realtime/{path*}                             realtime.connect     Hidden

        GET     /assistants                                   assistant.list
        POST    /assistants                                   assistant.create
        GET     /assistants/{id}                              assistant.get
        POST    /assistants/{id}                              assistant.update
        DELETE  /assistants/{id}                              assistant.delete
        POST    /threads                                      thread.create
        POST    /threads/runs                                 thread.run           Hidden
        POST    /threads/{id}/runs/{run}/cancel               thread.cancel
        POST    /threads/{id}/runs/{part*}                    thread.run           Hidden
        POST    /threads/{id}/messages                        thread.message.create
        GET     /threads/{id}/{part*}                         thread.get
        DELETE  /threads/{id}                                 thread.delete
        POST    /agents                                       request
        POST    /agents/{#}                                   request
        POST    /audio/voices                                 request
        POST    /audio/voice_consents/{_*}                    request
        POST    /chat/completions/{#}                         request
        POST    /chatkit/sessions/{_}/cancel                  request
        POST    /content_provenance_checks                    request
        POST    /conversations/{#}                            request              Stores
        POST    /evals                                        request
        POST    /evals/{#}                                    request
        POST    /evals/{_}/runs/{_}/cancel                    request
        POST    /fine_tuning/alpha/graders/validate           request
        POST    /fine_tuning/checkpoints/{_}/permissions      request
        POST    /fine_tuning/jobs/{_}/pause                   request
        POST    /fine_tuning/jobs/{_}/resume                  request              Unmeasured
        POST    /projects/{_}/roles/{_*}                      request
        POST    /projects/{_}/{_}/{_}/roles                   request
        POST    /skills                                       request
        POST    /skills/{#}                                   request
        POST    /skills/{_}/versions                          request
        POST    /threads/{#}                                  request
        POST    /threads/{_}/messages/{_}                     request
        POST    /vaults/{_*}                                  request
        POST    /videos/characters                            request
        POST    /webhook_endpoints/{_*}                       request
        POST    /tokenize                                     request
        POST    /detokenize                                   request
        POST    /analytics-events/events                      request
        """;

    public static Service Api { get; } = new(new ActionTable("openai", Rows)) { HasAnyPrefix = true, Errors = OpenAIErrors.Of };
}
