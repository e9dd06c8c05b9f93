using Aia.Service.Sites;

namespace Aia.Service.Machine;

internal enum ProblemKind
{
    Missing,
    Disconnected,
    Invalid,
    Doubtful,
    Coarse,
    NotANumber,
    FromDesign,
    OutsideCurve,
    Implausible,
    Mismatch,
    Outlier,
    NoBeam,
    PoorFit,
}

/// <summary>A reason to doubt a modelled ring.</summary>
/// <param name="Input">Null for a problem of the whole ring.</param>
/// <param name="Kind">What is wrong.</param>
/// <param name="Invalidates">The result cannot be relied on; otherwise it deserves a warning.</param>
/// <param name="Message">In words, with the input's label and PV.</param>
internal sealed record InputProblem(Input? Input, ProblemKind Kind, bool Invalidates, string Message)
{
    public static InputProblem Of(Input input, ProblemKind kind, bool invalidates, string predicate) =>
        new(input, kind, invalidates, $"{input.Label} ({input.Pv}) {predicate}");
}
