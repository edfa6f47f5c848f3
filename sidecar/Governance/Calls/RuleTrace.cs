using Rein.Policy;

namespace Rein.Sidecar.Governance.Calls;

/// <summary>What the rules made of a call that is only being explained. No person or model is asked about such a call.</summary>
internal sealed class RuleTrace
{
    public List<(string Operation, Evaluation Evaluation)> Steps { get; } = [];

    /// <summary>The questions that a model would be asked. Each is taken to be answered with no.</summary>
    public HashSet<Question> Questions { get; } = [];

    public void Evaluated(string operation, Evaluation evaluation) => Steps.Add((operation, evaluation));

    public void Skipped(Question question) => Questions.Add(question);
}
