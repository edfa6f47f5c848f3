using Rein.Policy.Cel;
using Rein.Policy.Cel.Syntax;
using Rein.Policy.Cel.Values;
using Rein.Policy.Documents;

namespace Rein.Policy.Tests.Cel;

internal static class Expressions
{
    /// <summary>Compiles with the standard library alone, and runs the program even if compiling reported errors.</summary>
    public static (Value Result, List<CelProblem> Errors) Run(string source, params (string Name, Value Value)[] bindings)
    {
        var problems = new List<CelProblem>();
        try
        {
            var environment = new CelEnvironment([.. bindings.Select(binding => new Variable(binding.Name))], []);
            var program = new Binder(environment, problems).Compile(Parser.Parse(Lexer.Tokenize(source)));
            return (program.Evaluate(new BoundFrame(bindings)), problems.FindAll(problem => problem.Severity == Severity.Error));
        }
        catch (CelSyntaxException exception)
        {
            return (Value.Error(exception.Message), [new CelProblem(Severity.Error, exception.Position, exception.Message)]);
        }
    }

    private sealed class BoundFrame((string Name, Value Value)[] bindings) : Frame
    {
        public override Value Variable(int index) => bindings[index].Value;
    }
}
