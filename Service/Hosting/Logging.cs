using System.Globalization;
using Aia.Physics.Files;
using Microsoft.Extensions.Logging;
using Serilog;
using Serilog.Core;
using Serilog.Events;
using Serilog.Extensions.Logging;
using Serilog.Formatting;
using Serilog.Formatting.Display;

namespace Aia.Service.Hosting;

internal static class Logging
{
    private const string Template = "{Timestamp:yyyy-MM-dd HH:mm:ss.fff zzz} {Level:u3} {Message:l}";
    private const int FileBytes = 20 << 20, FilesKept = 31;

    /// <summary>To standard error, and to daily files if there is a folder. A full disk loses lines, and nothing else.</summary>
    public static ILoggerFactory Create(string? folder, LogEventLevel consoleLevel = LogEventLevel.Information)
    {
        var log = new LoggerConfiguration()
            .MinimumLevel.Override("Microsoft", LogEventLevel.Warning)
            .WriteTo.Console(new OneLine(), consoleLevel, standardErrorFromLevel: LogEventLevel.Verbose);
        if (folder is not null)
        {
            log.WriteTo.File(
                new OneLine(),
                Path.Combine(Folders.Writable(folder), "aia-.log"),
                fileSizeLimitBytes: FileBytes,
                rollingInterval: RollingInterval.Day,
                rollOnFileSizeLimit: true,
                retainedFileCountLimit: FilesKept);
        }

        return new Factory(log.CreateLogger());
    }

    /// <summary>Only a real entry can begin a line, whatever a request or a label holds. A stack follows it, indented.</summary>
    private sealed class OneLine : ITextFormatter
    {
        private readonly MessageTemplateTextFormatter _entry = new(Template, CultureInfo.InvariantCulture);

        public void Format(LogEvent logEvent, TextWriter output)
        {
            using var entry = new StringWriter();
            _entry.Format(logEvent, entry);
            output.WriteLine(entry.ToString().OnOneLine());
            foreach (var line in logEvent.Exception?.ToString().ReplaceLineEndings("\n").Split('\n') ?? [])
            {
                output.WriteLine($"    {line.OnOneLine()}");
            }
        }
    }

    private sealed class Factory(Logger log) : ILoggerFactory
    {
        private readonly SerilogLoggerFactory _loggers = new(log);

        public Microsoft.Extensions.Logging.ILogger CreateLogger(string categoryName) => _loggers.CreateLogger(categoryName);

        public void AddProvider(ILoggerProvider provider) => _loggers.AddProvider(provider);

        public void Dispose()
        {
            _loggers.Dispose();
            try
            {
                log.Dispose();
            }
            catch (IOException)
            {
                // The last lines have nowhere to go, which is no reason for a stop to fail.
            }
        }
    }
}
