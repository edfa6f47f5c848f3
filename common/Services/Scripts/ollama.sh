# shellcheck shell=sh
STOP=TERM

export OLLAMA_HOST="127.0.0.1:$SERVICE_PORT" OLLAMA_MODELS="$PWD/data"

# Otherwise it would run its maker's hosted models for the agent, unseen by the sidecar.
export OLLAMA_NO_CLOUD=1

prepare() { mkdir data; }

serve() { exec ollama serve; }

answers() { ollama list; }

fill() {
  for model in $SERVICE_MODELS; do
    echo "pulling $model"
    ollama pull "$model" 2>pull.log || { tail -n 1 pull.log; return 1; }
  done
}
