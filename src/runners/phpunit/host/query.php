<?php

// Answers one JSON question from stdin. The answer goes to a file, because the project's code may print anything.

declare(strict_types=1);

namespace Paralane;

require __DIR__ . '/autoload.php';

(static function (array $question): void {
    $reply = static function (array $answer) use ($question): void {
        file_put_contents($question['answerFile'], Session::encode($answer));
    };
    try {
        if ($question['topic'] === 'project') {
            $reply(['value' => Project::describe($question)]);
        } elseif ($question['topic'] === 'coverage') {
            $reply(['value' => Coverage\Conclusion::write($question)]);
        } else {
            Symbols::find($question, static fn (array $found) => $reply(['value' => $found]));
        }
    } catch (\Throwable $thrown) {
        $reply(['error' => $thrown->getMessage()]);
    }
})(json_decode(stream_get_contents(STDIN), true));
