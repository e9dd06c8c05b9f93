namespace Aia.Service.Commands;

internal static class ExitCode
{
    public const int Done = 0;

    /// <summary>The input was sound but the job failed: no orbit, an unreachable source.</summary>
    public const int Failed = 1;

    public const int BadInput = 2;
}
