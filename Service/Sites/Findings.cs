using Aia.Physics.Files;

namespace Aia.Service.Sites;

/// <summary>Collects what is wrong with a site, so that its author hears of everything at once.</summary>
internal sealed class Findings
{
    private const int ErrorsInOneMessage = 20;

    private readonly List<string> _errors = [], _warnings = [];

    /// <summary>Faults with which the site cannot run.</summary>
    public IEnumerable<string> Errors => _errors.Distinct();

    /// <summary>Things that may be meant, but deserve a look.</summary>
    public IEnumerable<string> Warnings => _warnings.Distinct();

    public int ErrorCount => _errors.Count;

    public void Error(SourceLocation location, string message) => _errors.Add($"{location}: {message}");

    public void Warn(SourceLocation location, string message) => _warnings.Add($"{location}: {message}");

    /// <summary>Runs one step, and records its refusal instead of stopping. Returns whether it went through.</summary>
    public bool Try(Action step)
    {
        try
        {
            step();
            return true;
        }
        catch (InputException refusal)
        {
            _errors.Add(refusal.Message);
            return false;
        }
    }

    public void ThrowIfAnyError()
    {
        string[] errors = [.. Errors];
        if (errors.Length > 0)
        {
            var rest = errors.Length > ErrorsInOneMessage
                ? $"\nand {errors.Length - ErrorsInOneMessage} more; 'aia check' lists them all"
                : "";
            throw new InputException(string.Join('\n', errors.Take(ErrorsInOneMessage)) + rest);
        }
    }
}
