using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Loggers;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.NoEmit;
using Perfolizer.Horology;

namespace Aia.Benchmarks.Speed;

/// <summary>Times any piece of work with BenchmarkDotNet, in this process, so that a table can hold ratios from one run.</summary>
public class Timing
{
    private static readonly ManualConfig Config = ManualConfig.CreateEmpty()
        .AddJob(Job.Default.WithToolchain(InProcessNoEmitToolchain.Instance).WithIterationTime(TimeInterval.FromMilliseconds(100)).WithUnrollFactor(1)
            .WithEvaluateOverhead(false).WithWarmupCount(4).WithIterationCount(9))
        .AddLogger(NullLogger.Instance)
        .WithArtifactsPath(Path.Combine(Path.GetTempPath(), "aia-benchmarks"))
        .WithOptions(ConfigOptions.DisableLogFile);

    private static Action _work = () => { };

    private readonly Action _current = _work;

    /// <summary>The median time of one call.</summary>
    public static double Seconds(Action work)
    {
        _work = work;
        var summary = BenchmarkRunner.Run<Timing>(Config);
        return summary.Reports is [{ ResultStatistics: { } statistics }]
            ? statistics.Median * 1e-9
            : throw new InvalidOperationException(
                $"The timing failed; build in Release. {string.Join(' ', summary.ValidationErrors.Select(error => error.Message))}");
    }

    [Benchmark]
    public void Run() => _current();
}
