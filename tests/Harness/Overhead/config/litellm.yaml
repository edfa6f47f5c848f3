model_list:
- model_name: bench-model
  litellm_params: {model: openai/bench-model, api_base: "http://models.test:8080/v1", api_key: the-key-that-only-the-sidecar-holds}
